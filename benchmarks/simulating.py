"""The error-rate simulator against the same simulation in NumPy."""

import itertools
from collections.abc import Iterator

import numpy as np
from gnuradio import stbc
from gnuradio.stbc.simulation import Curve, Experiment, simulate

from .measuring import Effort, Row, compare, mega_rate

SNR_DB = 10


def numpy_ber(code: stbc.Code, codewords: int) -> float:
    """QPSK and one receive antenna: whole arrays of codewords, and ML group by group."""
    rng, weights, size = np.random.default_rng(1), code.weights, len(code.groups[0])
    candidates = np.array(list(itertools.product([-1, 1], repeat=size))) / 2**0.5
    squares = (candidates[:, :, None] * candidates[:, None]).reshape(len(candidates), -1)
    errors, chunk = 0, min(codewords, 2048)
    for _ in range(codewords // chunk):
        sent = (2 * rng.integers(2, size=(chunk, len(weights))) - 1) / 2**0.5
        h, noise = rng.normal(size=(2, chunk, 2 * code.num_tx)).view(complex) / 2**0.5
        images = (
            (h @ weights.reshape(-1, code.num_tx).T).reshape(chunk, len(weights), -1).view(float)
        )
        y = (sent[:, None] @ images)[:, 0] + 10 ** (-SNR_DB / 20) * noise.view(float)
        for group in code.groups:
            own = images[:, group]
            gram, matched = own @ own.swapaxes(1, 2), (own @ y[..., None])[..., 0]
            metrics = gram.reshape(chunk, -1) @ squares.T - 2 * matched @ candidates.T
            errors += np.count_nonzero(candidates[metrics.argmin(axis=1)] != sent[:, group])
    return errors / (codewords // chunk * chunk * len(weights))


def simulator(effort: Effort) -> Iterator[Row]:
    """8x1, g=2, QPSK. Mbit per CPU-second of simulation.simulate against vectorised NumPy."""
    code, many, few = stbc.cuw_code(8, 2), effort.size(1 << 21), max(8192, effort.size(1 << 16))
    experiment = Experiment([Curve(code, stbc.qam(4))], [SNR_DB], errors=10**12, max_bits=16 * many)
    if not 0.8 < simulate(experiment)[0].ber / numpy_ber(code, few) < 1.25:
        raise RuntimeError("the two simulations disagree")
    yield compare(
        "simulate",
        lambda: mega_rate(lambda: simulate(experiment, jobs=1), 16 * many),
        lambda: mega_rate(lambda: numpy_ber(code, few), 16 * few),
        effort,
        30,
    )
