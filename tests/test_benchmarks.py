import re
import subprocess
import sys

from gnuradio import stbc

from support import ROOT


def bench(*arguments):
    command = [sys.executable, "-m", "benchmarks", "--quick", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_every_benchmark_runs_and_agrees_with_its_peer(tmp_path):
    result = bench("--plot", tmp_path / "speed.png")
    assert result.returncode == 0, result.stderr
    assert f"Instruction set: {stbc.instruction_set()}" in result.stdout
    sources = "".join(path.read_text() for path in (ROOT / "benchmarks").glob("*.py"))
    sections = re.findall(r"^def ([a-z]\w*)\(effort: Effort\) -> Iterator\[Row\]", sources, re.M)
    assert {"headline", "transmitter"} < set(sections)
    assert all(f"\n{name}: " in result.stdout for name in sections)
    assert (tmp_path / "speed.png").stat().st_size > 5000


def test_a_row_runs_in_turn_with_another_tree():
    result = bench("transmitter", "--release", ROOT, "--runs", "2")
    figure = r"[\d.]+ \([\d.]+ to [\d.]+\)"
    row = rf"1500 bytes( \| {figure}){{3}} \| by the wall clock {figure} against {figure} \|"
    assert re.search(row, result.stdout), result.stderr


def test_a_commit_that_does_not_exist_is_refused():
    assert "no commit" in bench("--against", "no such thing").stderr


def test_a_tree_that_is_not_built_is_refused(tmp_path):
    assert "is not built" in bench("--release", tmp_path).stderr
