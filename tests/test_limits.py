import subprocess
import sys

SCRIPT = """
import resource
import numpy as np
from gnuradio import digital, stbc

code, qpsk = stbc.cuw_code(4, 1), stbc.qam(4)
many_points = digital.constellation_calcdist(list(range(257)), [], 1, 1)
wide = lambda *shape: np.broadcast_to(1.0, shape)
stbc.cuw_code(64, 8)  # lets BLAS take its buffers first
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**27,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for line in open(0):
    try:
        eval(line)
        print("accepted")
    except ValueError as error:
        print(error)
"""
HUGE = 10**9
CASES = {
    f"stbc.cuw_code({HUGE}, 1)": "to 64",
    f"stbc.cuw_code(64, {HUGE})": "7, 8",
    f"stbc.orthogonal_code({HUGE})": "to 64",
    f"stbc.quasi_orthogonal_code({HUGE})": "to 64",
    f"stbc.ciod_code({HUGE})": "to 64",
    "stbc.clifford_generators(40)": "to 6",
    "stbc.linear_code(wide(10**4, 10**4, 64))": "limit is 1048576",
    "stbc.Code(wide(10**4, 10**4, 64))": "limit is 1048576",
    "stbc.linear_code(wide(2, 257, 1))": "to 256",
    "stbc.linear_code(wide(514, 256, 2))": "to 256",
    "stbc.qam(2**30)": "256 points",
    "stbc.decoder(code, many_points)": "to 256",
    f"stbc.decoder(code, qpsk, {HUGE})": "to 64",
    f"stbc.decode(code, qpsk, wide(1, 4, {HUGE}), wide(4, {HUGE}))": "to 64",
    "stbc.soft_decoder(stbc.cuw_code(64, 8), stbc.qam(256))": "limit is 24",
    "stbc.reference.decoder(stbc.cuw_code(64, 8), stbc.qam(256))": "limit is 24",
    f"stbc.fading_channel({HUGE}, 1, 0, 1)": "to 64",
    "stbc.fading_channel(64, 64, 0, 1, doppler=0.1, tap_powers=[1] * 1024)": "to 16384",
    "stbc.fading_channel(1, 1, 0, 1, tap_powers=[1] * 1025)": "to 1024",
    f"stbc.pilot_inserter(64, 1, {HUGE})": "to 16384",
    f"stbc.channel_estimator({HUGE}, 64, 1)": "to 64",
    "stbc.packet_tx(code, qpsk, fft_size=2**30)": "to 2048",
    f"stbc.packet_rx(code, qpsk, {HUGE})": "to 64",
    "stbc.packet_tx(code, qpsk).send(bytes(2**25))": "to 4095",
}


def test_each_limit_refuses_by_name_with_little_memory_to_spare():
    answers = subprocess.run(
        [sys.executable, "-c", SCRIPT], input="\n".join(CASES), capture_output=True, text=True
    )
    assert answers.stderr == ""
    for (case, limit), answer in zip(CASES.items(), answers.stdout.splitlines(), strict=True):
        assert limit in answer, case
