import doctest
import importlib
import os
import pkgutil
import re
import subprocess
import sys

import pytest
from gnuradio import stbc

from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def fences(page):
    """The language and text of each example that can be checked, in order."""
    return re.findall(r"(?ms)^```(console|python|json)\n(.*?)^```", page.read_text())


def transcript(text):
    """Each command, which follows "$ " and goes on after a backslash, and what it prints."""
    if not text.startswith("$ "):
        return [(line, "...") for line in text.splitlines()]
    return re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text)


def matches(shown, printed):
    """A line "..." stands for any lines, and "..." within a line for any part of that line."""
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in map(str.rstrip, shown.splitlines())
    )
    return bool(re.fullmatch(pattern, "".join(f"{s.rstrip()}\n" for s in printed.splitlines())))


def matches_but_for_a_packet(shown, printed):
    """FFTW chooses its plan by timing, and another's rounding can decide a packet otherwise."""
    number = re.compile(r"\b\d+\.?\d*(?:e-\d+)?\b")
    words = [number.sub("", text).split() for text in (shown, printed)]
    wanted, found = ([*map(float, number.findall(text))] for text in (shown, printed))
    return words[0] == words[1] and found == pytest.approx(wanted, rel=0.08)


def stdout_of(words, folder):
    environment = {**os.environ, "XDG_STATE_HOME": str(folder / ".state"), "COLUMNS": "100"}
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{words[-1]}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("page", list(filter(fences, PAGES)), ids=lambda page: page.stem)
def test_a_page_does_what_it_shows(page, tmp_path):
    (tmp_path / "message.txt").write_text("hello")
    script = ""
    for language, text in fences(page):
        if language == "console":
            for command, shown in transcript(text):
                printed = stdout_of(["bash", "-e", "-o", "pipefail", "-c", command], tmp_path)
                agrees = matches_but_for_a_packet if "gr_stbc per" in command else matches
                assert agrees(shown, printed), f"$ {command}\n{printed}"
        elif language == "python":
            assert "assert" in text
            # An example that imports nothing goes on from the one before.
            script = text if "import " in text else script + text
            stdout_of([sys.executable, "-c", script], tmp_path)
        else:
            (tmp_path / "code.json").write_text(text)
            assert stbc.load_code(tmp_path / "code.json").rate == 1


@pytest.mark.parametrize(
    ("shown", "same"),
    [
        ("a 1.5\nb\n", True),
        ("a ...\nb\n", True),
        ("...\nb\n...\n", True),
        ("a ...\n", False),
        ("a 1.6\nb\n", False),
        ("a ..5\nb\n", False),
        ("", False),
    ],
)
def test_shown_output_is_compared_whole(shown, same):
    assert matches(shown, "a 1.5  \nb\n") == same


def test_a_transcript_splits_into_commands_and_output():
    assert transcript("$ a \\\n  b\n1\n\n2\n$ c\n") == [("a \\\n  b", "1\n\n2\n"), ("c", "")]


def test_docstring_examples_run():
    names = [found.name for found in pkgutil.walk_packages(stbc.__path__, "gnuradio.stbc.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 30


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    links = [page.parent / target for target in re.findall(r"\]\((?!\w+://)([^)#]+)", text)]
    named = [
        ROOT / name for name in re.findall(r"`((?:examples|tests|lib|python|grc)/[\w./-]+)`", text)
    ]
    assert [path for path in links + named if not path.exists()] == []


RUN_WINDOW = """
import runpy
from PyQt5 import Qt
application = Qt.QApplication([])
graph = runpy.run_path("first_flowgraph.py")["first_flowgraph"]()
graph.start()
while graph.counter.bits() < 200_000:
    application.processEvents()
    Qt.QThread.msleep(20)
print(graph.counter.errors() / graph.counter.bits())
graph.close()
"""


def test_the_first_flowgraph_has_the_error_rate_that_its_page_gives(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    stdout_of(["grcc", "-o", ".", ROOT / "examples/tutorial/first_flowgraph.grc"], tmp_path)
    printed = stdout_of([sys.executable, "-c", RUN_WINDOW], tmp_path)
    assert float(printed.split()[-1]) == pytest.approx(1.7e-2, rel=0.1)
