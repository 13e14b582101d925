import doctest
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys

import pytest
from gnuradio import stbc

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def fenced(language):
    found = [
        (page, re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text())) for page in PAGES
    ]
    return [
        pytest.param(text, id=f"{page.stem}-{i}")
        for page, texts in found
        for i, text in enumerate(texts)
    ]


@pytest.mark.parametrize("script", fenced("python"))
def test_python_examples_run(script, tmp_path):
    assert "assert" in script
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize("lines", fenced("console"))
def test_commands_run(lines, tmp_path):
    (tmp_path / "message.txt").write_text("hello")
    for line in lines.splitlines():
        assert subprocess.run(
            shlex.split(line), cwd=tmp_path, check=True, capture_output=True
        ).stdout


@pytest.mark.parametrize("text", fenced("json"))
def test_code_files_load(text, tmp_path):
    (tmp_path / "code.json").write_text(text)
    assert stbc.load_code(tmp_path / "code.json").rate == 1


def test_docstring_examples_run():
    names = [found.name for found in pkgutil.walk_packages(stbc.__path__, "gnuradio.stbc.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 30


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    links = [page.parent / target for target in re.findall(r"\]\(([^)#]+)", text)]
    named = [
        ROOT / name for name in re.findall(r"`((?:examples|tests|lib|python|grc)/[\w./-]+)`", text)
    ]
    assert [path for path in links + named if not path.exists()] == []


def test_the_manual_names_everything_public():
    manual = "".join(page.read_text() for page in PAGES)
    modules = (stbc, stbc.analysis, stbc.simulation, stbc.link, stbc.reference)
    names = {name for module in modules for name in vars(module) if not name.startswith("_")}
    assert {name for name in names if not re.search(rf"\b{name}\b", manual)} == set()
