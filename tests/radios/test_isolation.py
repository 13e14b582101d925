"""The tests' own guards. No radio block is made here."""

import shutil
import sys

import pytest

from radios.harness import ROOT, reason_not_to_start

COLLECT = [
    sys.executable,
    "-m",
    "pytest",
    "-n0",
    "--collect-only",
    "-p",
    "no:cacheprovider",
    __file__,
]
LIST_MODULES = """
import ctypes
library, count = ctypes.CDLL("libSoapySDR.so"), ctypes.c_size_t()
library.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
print(*library.SoapySDR_listModules(ctypes.byref(count))[: count.value])
library.SoapySDR_listSearchPaths.restype = ctypes.POINTER(ctypes.c_char_p)
print(*library.SoapySDR_listSearchPaths(ctypes.byref(count))[: count.value])
"""


def test_they_refuse_a_namespace_with_another_interface(processes):
    script = 'ip link add near type veth peer name far && exec "$@"'
    tests = processes.start("unshare", "--net", "sh", "-c", script, "-", *COLLECT)
    assert tests.wait() != 0
    assert "refuse to start: this network namespace has far, near as well" in tests.output


@pytest.mark.parametrize("variable", ["SOAPY_SDR_ROOT", "SOAPY_SDR_PLUGIN_PATH"])
def test_they_refuse_to_run_beside_real_drivers(monkeypatch, variable):
    monkeypatch.delenv(variable)
    assert reason_not_to_start() == "SoapySDR would load the drivers of real radios"


def test_soapy_looks_for_drivers_in_the_build_alone(processes):
    listing = processes.python("-c", LIST_MODULES)
    assert listing.wait() == 0
    modules, folders = listing.output.splitlines()
    assert modules.count(".so") == modules.count("libvirtual_radio.so") == 1
    assert folders.count("/build/radios/") == folders.count("b'") == 2


def test_run_starts_nothing_if_it_cannot_make_a_namespace(processes):
    script = (
        'source "$1/tools/setup.sh"; source "$1/tools/radios.sh"; unshare() { return 1; };'
        "in_loopback_namespace touch started"
    )
    shell = processes.start(shutil.which("bash"), "-euc", script, "-", ROOT)
    assert shell.wait() == 1
    assert "only in a network namespace of their own" in shell.output
    assert not (processes.folder / "started").exists()
