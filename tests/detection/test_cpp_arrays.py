"""The array API from C++, with only the public headers and the shared library."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from gnuradio import stbc

from support import ROOT


def compiled(source, folder):
    library, program = Path(stbc.__file__).parents[3] / "lib", folder / "program"
    linking = [f"-L{library}", f"-Wl,-rpath,{library}", "-lgnuradio-stbc"]
    flags = ["-std=c++17", "-Wall", "-Werror", f"-I{ROOT}/include"]
    subprocess.run(
        [os.environ.get("CXX", "c++"), *flags, source, *linking, "-o", program], check=True
    )
    return program


@pytest.fixture(scope="module")
def contract(tmp_path_factory):
    return compiled(ROOT / "tests/detection/contract.cc", tmp_path_factory.mktemp("contract"))


@pytest.mark.parametrize("name", ["alamouti", "cuw:3:1", "cuw:4:1", "cuw:8:2", "cuw:8:4", "golden"])
def test_the_headers_promises_are_kept(contract, name):
    code = stbc.named_code(name)
    weights = " ".join(f"({w.real},{w.imag})" for w in code.weights.ravel().tolist())
    command = [contract, str(code.block_length), str(code.num_tx)]
    assert subprocess.check_output(command, input=weights, text=True) == ""


def test_the_example_errs_as_two_branches_of_diversity_do(tmp_path):
    program = compiled(ROOT / "examples/cpp/alamouti_arrays.cc", tmp_path)
    total, *wrong = map(int, re.findall(r"\d+", subprocess.check_output(program, text=True)))
    # Maximal-ratio combining of two branches, each with a mean Eb/N0 of 2.5.
    mu = (2.5 / 3.5) ** 0.5
    ber = ((1 - mu) / 2) ** 2 * (2 + mu)
    assert len(wrong) == 3
    assert max(wrong) - min(wrong) <= 1
    assert 1.7 * ber < wrong[0] / total < 2 * ber
