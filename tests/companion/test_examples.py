import ast
import os
import re
import runpy
import subprocess
import sys

import pytest
from gnuradio import soapy, stbc, uhd

from support import ROOT

EXAMPLES = ROOT / "examples"
HEADLESS = {"fading_test": (3e-3, 6e-3), "soft_fec": (1e-5, 3e-3)}
# Each is true of `graph` once its window has been up for long enough.
WINDOWED = {
    "fading_live": "graph.ber.nitems_read(0) > 3",
    "packet_link": "graph.get_seen() > 10 + graph.get_failed()",
}
DRIVE_WINDOW = """
import runpy, sys
from PyQt5 import Qt
application = Qt.QApplication([])
graph = runpy.run_path(sys.argv[1] + ".py")[sys.argv[1]]()
graph.start()
graph.show()
graph.set_snr_db(15)
while not eval(sys.argv[2]):
    application.processEvents()
    Qt.QThread.msleep(20)
graph.close()
print("snr", graph.channel.snr_db())
"""


def compiled(source, folder):
    environment = {**os.environ, "HOME": str(folder)}
    subprocess.run(
        ["grcc", "-o", folder, source], check=True, env=environment, stdout=subprocess.DEVNULL
    )
    return folder / f"{source.stem}.py"


def printed(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def test_no_example_is_left_out():
    assert {path.stem for path in EXAMPLES.glob("*.grc")} == {*HEADLESS, *WINDOWED}


@pytest.mark.parametrize("name", HEADLESS)
def test_headless_examples_print_their_error_rate(name, tmp_path):
    report = printed(sys.executable, compiled(EXAMPLES / f"{name}.grc", tmp_path))
    assert (
        HEADLESS[name][0]
        < float(re.fullmatch(r"BER (\S+) in \d{6,} bits\n", report)[1])
        < HEADLESS[name][1]
    )


@pytest.mark.parametrize("name", WINDOWED)
def test_windowed_examples_run_and_follow_their_slider(name, tmp_path):
    compiled(EXAMPLES / f"{name}.grc", tmp_path)
    environment = {**os.environ, "HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    report = printed(
        sys.executable,
        "-c",
        DRIVE_WINDOW,
        name,
        WINDOWED[name],
        cwd=tmp_path,
        env=environment,
        timeout=60,
    )
    assert float(report.split()[-1]) >= 15


@pytest.mark.parametrize(
    "source", sorted(EXAMPLES.glob("radios/*.grc")), ids=lambda path: path.stem
)
def test_radio_examples_compile_to_calls_that_the_drivers_have(source, tmp_path):
    """Read, never run: making a radio block searches the network for devices."""
    script = compiled(source, tmp_path).read_text()
    driver, direction, *count = source.stem.split("_")
    drivers = {
        "usrp": (uhd.uhd_python.usrp_sink, uhd.uhd_python.usrp_source),
        "soapy": (soapy.sink, soapy.source),
    }
    kind = drivers[driver][direction == "rx"]
    calls = [
        ast.unparse(node) for node in ast.walk(ast.parse(script)) if isinstance(node, ast.Call)
    ]
    methods = {match[1] for call in calls if (match := re.match(r"self\.radio\.(\w+)\(", call))}
    assert len(methods) > 3
    assert all(hasattr(kind, method) for method in methods)
    channels = int(count[0]) if count else 2
    assert (
        sum(call.startswith("self.connect(") and "self.radio" in call for call in calls) == channels
    )
    if driver == "usrp":
        assert {"set_time_unknown_pps", "set_start_time"} <= methods
        assert f"channels=list(range(0,{channels}))" in script
    if direction == "tx":
        assert f"continuous={driver == 'usrp'}" in script
        assert ('set_length_tag_name("packet_len")' in script) == (driver == "soapy")


def test_the_demo_prints_rates_and_plots(tmp_path):
    report = printed(
        sys.executable, EXAMPLES / "demo.py", "--codewords", "8000", "--plot", "a.png", cwd=tmp_path
    )
    rates = [float(line.split()[1]) for line in report.splitlines()[2:-1]]
    assert stbc.instruction_set() in report
    assert rates == sorted(rates, reverse=True)
    assert rates[0] > 0.05 > 1e-3 > rates[-1]
    assert (tmp_path / "a.png").stat().st_size > 5000


def test_the_papers_page_is_what_its_command_makes(tmp_path):
    page = (ROOT / "docs/theory.md").read_text()
    (tmp_path / "images").mkdir()
    (tmp_path / "theory.md").write_text(re.sub(r"(?m)^\| cuw.*\n", "", page))
    runpy.run_path(str(EXAMPLES / "reproduce_paper.py"))["regenerate"](tmp_path, max_bits=10**5)
    assert (tmp_path / "theory.md").read_text() == page
    assert len(list((tmp_path / "images").iterdir())) == 4
