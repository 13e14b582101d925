"""The example flowgraphs as programs, and the sockets at their two ends."""

import itertools
import json
import os
import re
import select
import shlex
import socket
import subprocess
import tempfile
from pathlib import Path

from radios.harness import PATIENCE, ROOT

SOURCES = sorted([*ROOT.glob("examples/radios/*.grc"), ROOT / "examples/ip_link.grc"])
LAUNCHER = Path(__file__).with_name("launcher.py")
# Below the ports that the kernel hands out, and apart for each of pytest's processes.
_ports = itertools.count(
    10_000 + 500 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 20_000
)


def free_port():
    return next(_ports)


def compile_examples(folder):
    environment = {**os.environ, "HOME": str(folder)}
    subprocess.run(["grcc", "-o", folder, *SOURCES], env=environment, check=True)


class Flowgraphs:
    def __init__(self, processes, scripts, display):
        self._processes, self.scripts, self._display = processes, scripts, display

    def start(
        self, name, radio, flags="", window=False, tun_namespace=None, default_udp=False, **options
    ):
        """On a virtual radio at 100 ksample/s and 915 MHz, unless the flags say otherwise."""
        if name.startswith("usrp"):
            device = radio.uhd
        elif name.startswith("soapy"):
            device = radio.soapy.removeprefix("driver=")
        else:  # the block puts its own driver first, and SoapySDR takes the last
            device = radio.soapy
        words = ["--samp-rate", "100e3", "--frequency", "915e6", *shlex.split(flags)]
        if re.search("_[tr]x", name) and "--udp" not in words and not default_udp:
            words += ["--udp", free_port()]

        asked = {}
        if name.endswith("_4"):
            asked["SECOND_MOTHERBOARD"] = device
        if tun_namespace:
            asked["TUN_NAMESPACE"] = tun_namespace
        if window:
            folder = tempfile.mkdtemp(dir=self._processes.folder)
            asked |= {"QUESTIONS": folder, "DISPLAY": self._display}
        program = [LAUNCHER] * bool(asked) + [self.scripts / f"{name}.py"]
        return self._processes.python(*program, *words, "--device", device, **asked, **options)

    def running(self, *arguments, **options):
        process = self.start(*arguments, **options)
        process.wait_for(": running")
        return process


def ask(process, expression):
    """Evaluates it in the window of a flowgraph that was started with one."""
    folder = Path(process.environment["QUESTIONS"])
    (folder / "answer").unlink(missing_ok=True)
    (folder / "draft question").write_text(expression)
    (folder / "draft question").rename(folder / "question")
    process.wait_until((folder / "answer").exists, "the window's answer")
    return json.loads((folder / "answer").read_text())


def readings(process):
    """The numbers in the last line of readings that it printed."""
    lines = re.findall(r"(?m)\w+: ((?:Packets|Played).*)\n", process.output)
    found = re.findall(r"(\w[\w ]*): (-?[\d.]+)", lines[-1]) if lines else []
    return {name: float(value) for name, value in found}


def ends_cleanly(process, **how):
    """Stops it, and returns its last readings."""
    assert process.stop(**how) == 0
    assert "Traceback" not in process.output and ": error:" not in process.output
    return readings(process)


class Listener:
    """The program that takes a receiver's datagrams."""

    def __init__(self, port=None):
        self.port = port or free_port()
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", self.port))
        self._socket.settimeout(PATIENCE)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()

    def take(self, count):
        return [self._socket.recv(65_535) for _ in range(count)]

    def has_more(self):
        return bool(select.select([self._socket], [], [], 0)[0])


def send(port, datagrams):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        for datagram in datagrams:
            sender.sendto(datagram, ("127.0.0.1", port))
