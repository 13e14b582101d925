import contextlib
import io
import json
import warnings
import zipfile

import numpy as np
import pytest
from gnuradio import stbc
from scipy.io import savemat

from support import ROOT, random_code

CODE = stbc.cuw_code(6, 2)
WEIGHTS = CODE.weights


def matlab(weights):
    return np.moveaxis(weights, 0, -1)


def cells(weights):
    array = np.empty(len(weights), object)
    array[:] = list(weights)
    return array


def written(tmp_path, kind, **arrays):
    path = tmp_path / f"code.{kind}"
    if kind == "mat":
        savemat(path, arrays, do_compression=True)
    elif kind == "npz":
        np.savez_compressed(path, **arrays)
    else:
        np.save(path, *arrays.values())
    return path


def document(**changes):
    parts = {"real": [[[1]], [[0]]], "imag": [[[0]], [[1]]]}
    return json.dumps(
        {"format": "gr-stbc-code", "version": 1, "name": "é", **parts, **changes},
        ensure_ascii=False,
    )


@pytest.mark.parametrize(
    "code", [CODE, stbc.golden_code(), stbc.linear_code([[[1]], [[1j]]], name='é "x"\n')]
)
def test_a_saved_code_comes_back_exactly(code, tmp_path):
    stbc.save_code(code, tmp_path / "code.json")
    loaded = stbc.load_code(str(tmp_path / "code.json"))
    assert (loaded.name, loaded.groups) == (code.name, code.groups)
    assert np.array_equal(loaded.weights, code.weights)


def test_the_stored_version_1_file_opens():
    assert np.allclose(
        stbc.load_code(ROOT / "tests/data/code-v1.json").weights, stbc.cuw_code(3, 1).weights
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_as_editors_save_it(encoding, tmp_path):
    text = "\r\n " + document(version=1.0, note="ignored").replace(", ", ",\r\n\t")
    (tmp_path / "code.txt").write_bytes(text.encode(encoding))
    code = stbc.load_code(tmp_path / "code.txt")
    assert (code.name, code.weights.ravel().tolist()) == ("é", [1, 1j])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document(version=2), "version is 2"),
        (document(version="1"), "numbers take no quotes"),
        (document(format="other"), "not a code"),
        (document(name=3), '"name" must be text'),
        (document(real=[[["1"]], [["0"]]]), "array of numbers"),
        (document(real=[[[1, 2]], [[0]]]), "rectangular"),
        (document(real=[[[1, 2]], [[0, 0]]]), "has shape"),
        (document(real=[[[np.nan]], [[0]]]), "weight 0 is not finite"),
        (document(imag=[[[0]], [[0]]], real=[[[1]], [[2]]]), "linearly dependent"),
        (document()[:-1] + ', "real": []}', "appears twice"),
        (document()[:-1] + ",}", "line 1 column"),
        (document().encode("latin-1"), "UTF-8 or UTF-16"),
        ("[" * 100_000, "valid JSON"),
        ("", "valid JSON"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "option -v7"),
        (b"PK\3\4 cut short", "damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files_are_refused_by_name_and_cause(content, message, tmp_path):
    (tmp_path / "bad.json").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(ValueError, match=rf"bad\.json: .*{message}"):
        stbc.load_code(tmp_path / "bad.json")


SAVED = [
    ("npy", {"w": WEIGHTS}, {"axes": "ktn"}),
    ("npy", {"w": np.asfortranarray(WEIGHTS.astype(">c8"))}, {"axes": "ktn"}),
    ("npz", {"anything": WEIGHTS, "rate": 1}, {"axes": "ktn"}),
    ("npz", {"real": WEIGHTS.real, "imag": WEIGHTS.imag}, {"axes": "ktn"}),
    ("mat", {"W": matlab(WEIGHTS), "note": "text", "Nt": 6}, {"axes": "tnk"}),
    (
        "mat",
        {"A": matlab(WEIGHTS[::2]), "B": matlab(WEIGHTS[1::2])},
        {"axes": "tnk", "pairs": "iq"},
    ),
    ("mat", {"A": cells(WEIGHTS[::2]), "B": cells(-1j * WEIGHTS[1::2])}, {"pairs": "ijq"}),
    (
        "mat",
        {
            "A": cells((WEIGHTS[::2] - 1j * WEIGHTS[1::2]) / 2),
            "B": cells((WEIGHTS[::2] + 1j * WEIGHTS[1::2]) / 2),
        },
        {"pairs": "conjugate"},
    ),
]


@pytest.mark.parametrize(("kind", "arrays", "options"), SAVED)
def test_arrays_are_read_with_a_warning_or_silently_when_told_how(kind, arrays, options, tmp_path):
    path = written(tmp_path, kind, **arrays)
    with pytest.warns(UserWarning, match=".*".join(options.values())):
        assert np.allclose(stbc.load_code(path).weights, WEIGHTS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert np.allclose(stbc.load_code(path, **options).weights, WEIGHTS)


@pytest.mark.filterwarnings("ignore:.*read as")
def test_real_arrays(tmp_path):
    a, b = (
        np.array([np.eye(2), [[0, 1], [-1, 0]]], int),
        np.array([np.diag([1, -1]), 1 - np.eye(2)], int),
    )
    loaded = stbc.load_code(written(tmp_path, "mat", A=matlab(a), B=matlab(b)), axes="tnk")
    assert np.allclose(loaded.weights, stbc.alamouti_code(total_power=2).weights)
    assert np.array_equal(
        stbc.load_code(written(tmp_path, "npy", w=np.vstack([a, b]))).weights, np.vstack([a, b])
    )


@pytest.mark.parametrize(
    "weights", [stbc.cuw_code(8, 2).weights[:8], random_code(0, 4, 8, 4).weights]
)
@pytest.mark.parametrize("kind", ["npy", "mat"])
def test_ambiguous_axes_need_the_argument(weights, kind, tmp_path):
    path = written(tmp_path, kind, w=weights)
    with pytest.raises(ValueError, match=r'ambiguous.*axes="ktn"'):
        stbc.load_code(path)
    assert np.array_equal(stbc.load_code(path, axes="ktn").weights, weights)


def test_a_and_b_need_the_argument_if_the_other_axes_give_a_square_code(tmp_path):
    path = written(tmp_path, "npz", A=WEIGHTS[::2], B=WEIGHTS[1::2])
    with pytest.raises(ValueError, match=r"ambiguous.*16 weights of 8 x 6.*12 weights of 8 x 8"):
        stbc.load_code(path)
    assert np.array_equal(stbc.load_code(path, axes="ktn", pairs="iq").weights, WEIGHTS)

    square = stbc.orthogonal_code(4).weights
    path = written(tmp_path, "npz", A=square[::2], B=square[1::2])
    with pytest.warns(UserWarning, match=r"ktn.*iq"):
        assert np.array_equal(stbc.load_code(path).weights, square)


def test_several_arrays_need_the_variable(tmp_path):
    path = written(tmp_path, "npz", first=WEIGHTS, second=2 * WEIGHTS)
    with pytest.raises(ValueError, match="'first', 'second'"):
        stbc.load_code(path)
    assert np.array_equal(stbc.load_code(path, axes="ktn", variable="second").weights, 2 * WEIGHTS)


def test_pickles_are_never_loaded(tmp_path):
    with pytest.raises(ValueError, match="pickled"):
        stbc.load_code(written(tmp_path, "npy", w=cells(WEIGHTS)))


def test_oversized_arrays_are_refused_before_they_are_unpacked(tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<c16", "fortran_order": False, "shape": (10**6,) * 3}
    )
    (tmp_path / "a.npy").write_bytes(header.getvalue())
    with zipfile.ZipFile(tmp_path / "b.npz", "w") as archive:
        archive.writestr("w.npy", header.getvalue())
    for path in (
        tmp_path / "a.npy",
        tmp_path / "b.npz",
        written(tmp_path, "mat", w=cells(np.zeros((2, 3000, 1500)))),
    ):
        with pytest.raises(ValueError, match="the limit"):
            stbc.load_code(path)


def test_save_code_refuses_what_would_mislead(tmp_path):
    with pytest.raises(ValueError, match="writes JSON"):
        stbc.save_code(CODE, tmp_path / "code.npz")
    with pytest.raises(FileNotFoundError, match="no folder"):
        stbc.save_code(CODE, tmp_path / "absent/code.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["json", "npy", "npz", "mat", "plain mat"])
def test_fuzzed_files_load_or_raise_value_error(kind, tmp_path):
    rng, code, path = np.random.default_rng(0), stbc.alamouti_code(), tmp_path / "fuzzed"
    if kind == "json":
        stbc.save_code(code, path)
    elif kind == "plain mat":
        savemat(path, {"w": cells(code.weights)}, appendmat=False)
    else:
        path = written(tmp_path, kind, weights=code.weights)
    original, loaded = np.frombuffer(path.read_bytes(), np.uint8), 0
    for _ in range(600):
        content = original[
            : rng.choice([len(original)] * 4 + [rng.integers(1, len(original))])
        ].copy()
        places = rng.integers(len(content), size=rng.integers(1, 4))
        content[places] = rng.choice(
            [*b'0-9[]{},."e\0\xff', *rng.integers(256, size=9)], len(places)
        )
        path.write_bytes(content.tobytes())
        with contextlib.suppress(ValueError):
            loaded += np.isfinite(stbc.load_code(path).weights).all()
    assert 0 < loaded < 600
