import subprocess
import sys

from gnuradio import stbc

from support import ROOT


def test_every_benchmark_runs_and_agrees_with_its_peer(tmp_path):
    command = [sys.executable, "-m", "benchmarks", "--quick", "--plot", tmp_path / "speed.png"]
    report = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    assert f"Instruction set: {stbc.instruction_set()}" in report
    assert report.count("| case |") == 11
    assert (tmp_path / "speed.png").stat().st_size > 5000
