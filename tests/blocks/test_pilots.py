import numpy as np
import pytest
from gnuradio import digital, stbc

from support import bit_errors, gaussian, outputs, run_blocks, tag, tag_list

CODE, POINTS = stbc.cuw_code(8, 2), stbc.qam(4)


def framed(sent, period, **options):
    chain = [
        digital.constellation_encoder_bc(POINTS),
        stbc.encoder(CODE),
        stbc.pilot_inserter(8, period, **options),
    ]
    return np.transpose(outputs(chain, [sent]))


@pytest.mark.parametrize("chunk", [None, 5])
def test_pilots_are_orthogonal_and_data_and_tags_keep_their_places(chunk):
    x = gaussian(np.random.default_rng(0), 3, 25)
    sinks = run_blocks(
        stbc.pilot_inserter(3, 10, 7), x, [tag(0, "mark", 0), tag(13, "mark", 13)], chunk
    )
    y = np.array([sink.data() for sink in sinks])
    assert np.array_equal(y[:, np.arange(46) % 17 >= 7], x)
    assert np.allclose(y[:, 34:41] @ y[:, :7].conj().T, np.eye(3) * 7 / 3, atol=1e-6)
    starts = [(offset, "frame_start", True) for offset in (0, 17, 34)]
    assert tag_list(sinks[2]) == sorted([*starts, (7, "mark", 0), (27, "mark", 13)])

    h = gaussian(np.random.default_rng(1), 3, 2)
    sinks = run_blocks(stbc.channel_estimator(3, 2, 10, 7), h.T @ y, [tag(27, "mark", 13)], chunk)
    assert np.allclose([sink.data() for sink in sinks], h.T @ x, atol=1e-6)
    estimates = {offset: value for offset, key, value in tag_list(sinks[0]) if key == "csi"}
    assert list(estimates) == [0, 10, 20]
    assert np.allclose(list(estimates.values()), h.ravel(), atol=1e-6)
    assert tag_list(sinks[1]) == [(13, "mark", 13)]


def test_the_noise_estimate_is_unbiased():
    chain = [
        stbc.pilot_inserter(4, 4, 6),
        stbc.fading_channel(4, 2, 13, 10, csi="none"),
        stbc.channel_estimator(4, 2, 4, 6),
    ]
    tags = tag_list(run_blocks(chain, np.ones((4, 12_000)))[0])
    assert np.mean([value for _, key, value in tags if key == "noise_variance"]) == pytest.approx(
        10**-1.3, rel=0.03
    )


def test_the_default_pilots_cost_under_one_decibel_at_8x2():
    sent = np.random.default_rng(0).integers(4, size=64 * 12_000, dtype=np.uint8)
    sender = lambda: [digital.constellation_encoder_bc(POINTS), stbc.encoder(CODE)]  # noqa: E731

    def estimated(snr_db, decoder):
        channel = stbc.fading_channel(8, 2, snr_db, 128, csi="none")
        return outputs(
            [
                *sender(),
                stbc.pilot_inserter(8, 64),
                channel,
                stbc.channel_estimator(8, 2, 64),
                decoder,
            ],
            [sent],
        )[0]

    (known,) = outputs(
        [*sender(), stbc.fading_channel(8, 2, 7, 64), stbc.decoder(CODE, POINTS, 2)], [sent]
    )
    decided = estimated(8, stbc.decoder(CODE, POINTS, 2))
    assert 1000 < bit_errors(decided, sent) < bit_errors(known, sent)

    llrs = estimated(8, stbc.soft_decoder(CODE, POINTS, 2)).reshape(-1, 2)
    assert np.mean((llrs > 0) @ [2, 1] == decided) > 0.9999
    assert np.mean(abs(llrs)) == pytest.approx(2 * 2 * 10**0.8, rel=0.15)


@pytest.mark.parametrize("chunk", [None, 9])
@pytest.mark.parametrize("cut", [30, 64, 85])
def test_a_tag_realigns_after_lost_samples(cut, chunk):
    sent = np.random.default_rng(0).integers(1, 4, size=(4, 32), dtype=np.uint8)
    y = framed(sent.ravel(), 32) @ gaussian(np.random.default_rng(1), 8)
    stream = np.concatenate([np.ones(150), y[: 96 + cut], y[192:]])
    tags = [tag(150, "frame_start", True), tag(246 + cut, "frame_start", True)]
    chain = [stbc.channel_estimator(8, 1, 32, wait_for_tag=True), stbc.decoder(CODE, POINTS)]
    decided = outputs(chain, [stream], tags, chunk)[0].reshape(-1, 32)
    assert np.array_equal(decided[[0, -2, -1]], sent[[0, 2, 3]])
    assert len(decided) == (4 if cut > 64 else 3)
    if cut > 64:
        assert np.array_equal(decided[1, :16], sent[1, :16])
        assert not decided[1, 24:].any()


def test_frames_may_be_longer_than_any_buffer():
    sent = np.random.default_rng(0).integers(4, size=50_000, dtype=np.uint8)
    y = framed(sent, 20_000, pilot_length=10_000) @ gaussian(np.random.default_rng(1), 8)
    chain = [stbc.channel_estimator(8, 1, 20_000, 10_000), stbc.decoder(CODE, POINTS)]
    assert np.array_equal(outputs(chain, [y])[0], sent)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: stbc.pilot_inserter(0, 8), "from 1 to 64"),
        (lambda: stbc.pilot_inserter(4, 0), "period"),
        (lambda: stbc.pilot_inserter(4, 8, 3), "pilot_length must be from 4"),
        (lambda: stbc.channel_estimator(4, 65, 8), "from 1 to 64"),
    ],
)
def test_impossible_pilots_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
