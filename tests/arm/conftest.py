"""Cross-compiles parts of the library for aarch64, and runs them under qemu."""

import functools
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import ROOT

COMPILER = "aarch64-linux-gnu-g++"
# With one instruction set, Highway needs its headers alone, so the host's package serves.
FLAGS = [
    *["-std=c++17", "-O3", "-ffp-contract=off", "-DHWY_COMPILE_ONLY_STATIC"],
    *["-Wall", "-Wextra", "-Werror", "-Wno-psabi", f"-I{ROOT}/include", f"-I{ROOT}/lib"],
]


@pytest.fixture(scope="session")
def arm_program(tmp_path_factory):
    """arm_program("x_runner.cc", "kernels/x", "x/one_file.cc") builds a runner in tests/arm.

    The other arguments are folders or files of lib/ that need neither GNU Radio nor VOLK; each is
    compiled once a session. The result is run(arrays, *arguments), which gives the program the
    arrays' bytes and returns its output. runner.h has the program's side of that.
    """
    folder = tmp_path_factory.mktemp("arm")
    launcher = os.environ.get("CMAKE_CXX_COMPILER_LAUNCHER", "").split()

    @functools.cache
    def compiled(source):
        target = folder / "-".join(source.with_suffix(".o").relative_to(ROOT).parts)
        subprocess.run([*launcher, COMPILER, *FLAGS, "-c", source, "-o", target], check=True)
        return target

    def build(runner, *parts):
        sources = {ROOT / "tests/arm" / runner, ROOT / "lib/kernels/instruction_sets.cc"}
        for part in (ROOT / "lib" / name for name in parts):
            sources.update(part.glob("*.cc") if part.is_dir() else [part])
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(compiled, sorted(sources)))
        program = (folder / runner).with_suffix("")
        subprocess.run([COMPILER, "-static", *objects, "-o", program], check=True)

        def run(arrays, *arguments):
            data = b"".join(array.tobytes() for array in arrays)
            command = ["qemu-aarch64", program, *map(str, arguments)]
            return subprocess.run(command, input=data, check=True, stdout=subprocess.PIPE).stdout

        return run

    return build
