"""What a release made public stays. Later ones may add names, keywords and choices."""

import ast
import inspect
import re

import pytest
import yaml
from gnuradio import stbc
from gnuradio.stbc import cli

from support import ROOT

RELEASES = sorted(
    (ROOT / "tests/data").glob("interface-*.txt"),
    key=lambda path: [int(number) for number in re.findall(r"\d+", path.stem)],
)


def parameters(function):
    """Names and defaults. pybind11 gives them in the docstring alone."""
    try:
        found = inspect.signature(function).parameters.values()
        text = str(inspect.Signature([p.replace(annotation=p.empty) for p in found]))
    except ValueError:
        text = re.sub(
            r"(?<=\w)\[[^=]*?\](?=[,)]| =)",
            "",
            function.__doc__.splitlines()[0].rpartition(" -> ")[0],
        )
        text = re.sub(r": [\w.]+", "", text[text.index("(") :]).replace(" = ", "=")
    return re.sub(r"\(self(, )?", "(", text)


def own_members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.stbc")]
    return sorted({name for base in ours for name in vars(base)} - {"forecast", "general_work"})


def python_names(module):
    for name, value in inspect.getmembers(module):
        path = f"{module.__name__.removeprefix('gnuradio.')}.{name}"
        if name.startswith("_") or name in ("bindings", "cli", "codes"):
            continue
        if inspect.ismodule(value):
            yield from python_names(value)
        elif inspect.isclass(value):
            yield path + parameters(value.__init__)
            for member in (member for member in own_members(value) if not member.startswith("_")):
                attribute = getattr(value, member)
                yield f"{path}.{member}{parameters(attribute) if callable(attribute) else ''}"
        else:
            yield path + parameters(value)


def companion_names():
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        for parameter in block["parameters"]:
            setting = f"{parameter['id']}={parameter['default']} {parameter.get('options', '')}"
            yield f"{block['id']}: {setting}".strip()
        for side in ("inputs", "outputs"):
            for index, port in enumerate(block.get(side, [])):
                yield f"{block['id']}: {side}[{index}] {port.get('id', port.get('dtype'))}"


def command_names():
    for name, command in cli._parser()._subparsers._group_actions[0].choices.items():
        for action in command._actions[1:]:
            yield f"gr_stbc {name} {' '.join(action.option_strings) or action.metavar}"


def public_names():
    return [*python_names(stbc), *companion_names(), *command_names()]


def split(line):
    """What a line names, and the parameters or choices that it lists."""
    if call := re.fullmatch(r"(stbc[\w.]*)\((.*)\)", line):
        return call[1], re.findall(r"(?:[^, ]|(?<!,) )(?:\[.*?\]|\(.*?\)|[^,])*", call[2])
    if setting := re.fullmatch(r"(stbc_\w+: \w+)=(.*?)(?: (\[['\"].*\]))?", line):
        return setting[1], [f"default {setting[2]}", *ast.literal_eval(setting[3] or "[]")]
    return line, []


# A saved flowgraph holds every value, so a default in Companion affects only newly placed blocks.
NEW_DEFAULTS = {"stbc_fading_channel: coherence"}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_what_was_released_still_stands(release):
    today = dict(map(split, public_names()))
    for name, then in map(split, release.read_text().splitlines()):
        now = today[name]
        if name.startswith("stbc."):
            by_position = then[: then.index("*")] if "*" in then else then
            assert now[: len(by_position)] == by_position, name
            assert all("=" in added or added == "*" for added in set(now) - set(then)), name
        assert set(then[name in NEW_DEFAULTS :]) <= set(now), name


def test_nothing_is_public_by_accident():
    """Whatever is public must work for ever, so a new name is added to the newest list by hand."""
    assert public_names() == RELEASES[-1].read_text().splitlines()
