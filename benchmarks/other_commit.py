"""Runs a benchmark in turn with another commit, if one is asked for. Each has its own process."""

import contextlib
import inspect
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gnuradio import stbc
from gnuradio.stbc import _native

from .measuring import Effort, Rate, Row, compare, measure

ROOT = Path(__file__).resolve().parent.parent


def built_commit(name: str) -> Path:
    """The tree of a commit, a tag or a branch, built under build/commits."""
    found = subprocess.run(
        ["git", "rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise ValueError(f"git knows no commit {name!r} here")
    commit = found.stdout.strip()
    tree = ROOT / "build" / "commits" / commit
    if not (tree / "run").exists():
        archive = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, capture_output=True, check=True
        )
        tree.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tree, check=True)
    subprocess.run([tree / "run", "build"], check=True)
    return tree


def accepted(call: Callable[..., object], **options: object) -> dict[str, Any]:
    """Those of the options that this side's `call` has. An older commit runs without the rest."""
    return {name: options[name] for name in inspect.signature(call).parameters if name in options}


@contextlib.contextmanager
def _side(tree: Path | None, prepare: Callable[[], Rate]) -> Iterator[Rate]:
    """The rate that `prepare` makes, under the module built in `tree`, or else under this one."""
    environment = dict(os.environ)
    if tree:
        environment["PYTHONPATH"] = str(tree.resolve() / "build" / "python")
    command = [sys.executable, "-m", __name__, stbc.instruction_set()]
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:

        def ask(request: object) -> Any:
            assert process.stdin is not None
            assert process.stdout is not None
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            try:
                return pickle.load(process.stdout)
            except EOFError:
                raise RuntimeError(f"the benchmark failed in {tree or ROOT}") from None

        module = Path(ask(prepare))
        if tree and not module.is_relative_to(tree.resolve()):
            raise RuntimeError(f"{tree} has no built module, so {module} would stand in for it")
        yield lambda: ask(None)


def against_commit(case: str, prepare: Callable[[], Rate], effort: Effort, note: str = "") -> Row:
    """The rate that `prepare` makes here and, if there is one, in the other tree.

    It is a module's function or a `partial` of one, and is called once on each side. Its module
    must import there too.
    """
    tree = effort.other_tree
    with _side(None, prepare) as ours:
        if tree is None:
            return measure(case, ours, effort, note=note, wall=True)
        with _side(tree, prepare) as theirs:
            return compare(case, ours, theirs, effort, note=note, wall=True)


def _serve(instruction_set: str) -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb", buffering=0)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # GNU Radio logs to standard output
    _native.use_instruction_set(instruction_set)
    rate = pickle.load(sys.stdin.buffer)()
    pickle.dump(stbc.__file__, replies)
    with contextlib.suppress(EOFError):
        while pickle.load(sys.stdin.buffer) is None:
            pickle.dump(rate(), replies)


if __name__ == "__main__":
    _serve(sys.argv[1])
