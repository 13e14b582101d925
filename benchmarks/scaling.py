"""How cost grows with antennas, and memory with the length of a stream."""

import subprocess
import sys
from collections.abc import Iterator

from gnuradio import gr, stbc

from .measuring import Effort, Row, compare
from .streaming import drain, repeated
from .workload import Workload

SIZES = [(num_tx, 2) for num_tx in (2, 4, 8, 16, 32, 64)] + [
    (8, num_rx) for num_rx in (1, 4, 16, 64)
]


def _work_per_sample(work: Workload) -> int:
    """The real multiplications of a matched filter: each weight against each received value."""
    return 2 * work.code.num_symbols * 2 * work.num_rx


def _workload(num_tx: int, num_rx: int, held: bool, effort: Effort) -> Workload:
    code = stbc.cuw_code(num_tx, min(2, num_tx // 2))
    count = effort.size((1 << 21) // (code.block_length * num_rx))
    shape = (2, count // 2) if held else (count, 1)
    return Workload(code, stbc.qam(4), num_rx, 10, *shape)


def antennas(effort: Effort) -> Iterator[Row]:
    """QPSK, g=2 (g=1 for 2 tx). Msample/s against the 8x2 rate scaled by the work a sample."""
    for held in (True, False):
        base = _workload(8, 2, held, effort)
        for num_tx, num_rx in [*SIZES, (64, 64)]:
            work = _workload(num_tx, num_rx, held, effort)
            share = _work_per_sample(base) / _work_per_sample(work)
            case = f"{num_tx}x{num_rx}, {'held' if held else 'varying'}"
            work.rate()  # plans the decoder
            yield compare(
                case, work.rate, lambda base=base, share=share: base.rate() * share, effort
            )


def stream_through_link(count: int) -> None:
    code, graph = stbc.cuw_code(8, 2), gr.top_block()
    encoder, decoder = stbc.encoder(code), stbc.decoder(code, stbc.qam(4), 2)
    channel = stbc.fading_channel(8, 2, 10, 1024)
    graph.connect(repeated(graph, stbc.qam(4).points(), count), encoder)
    for port in range(8):
        graph.connect((encoder, port), (channel, port))
    for port in range(2):
        graph.connect((channel, port), (decoder, port))
    drain(graph, decoder, 1, gr.sizeof_char)
    graph.run()


def peak_megabytes(statement: str) -> float:
    """The peak resident memory of a new Python that runs the statement."""
    script = f"{statement}\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    output = subprocess.run(
        [sys.executable, "-c", script], check=True, stdout=subprocess.PIPE
    ).stdout
    return int(output.split()[-1]) / 1024


def memory(effort: Effort) -> Iterator[Row]:
    """Peak MB of encoder, channel and decoder, against a stream a tenth as long."""
    count = effort.size(10_000_000)
    statement = "from benchmarks.scaling import stream_through_link; stream_through_link({})"
    long, short = (peak_megabytes(statement.format(n)) for n in (10 * count, count))
    yield Row(f"{10 * count:.0e} samples", long, short, long / short)
