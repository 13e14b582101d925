"""Real ping and iperf3 over the link, between network namespaces that the tests make."""

import os
import re
import shutil
import subprocess

import pytest

from radios.examples import ask, ends_cleanly
from radios.harness import PATIENCE, ROOT

pytestmark = pytest.mark.skipif(
    not os.access("/dev/net/tun", os.R_OK | os.W_OK), reason="this user may not open /dev/net/tun"
)


class Host:
    """A new network namespace."""

    def __init__(self, processes):
        self._processes = processes
        holder = processes.start("unshare", "--net", "sh", "-c", "echo made; exec sleep 1000")
        holder.wait_for("made")
        self.namespace = f"/proc/{holder.popen.pid}/ns/net"

    def run(self, command):
        process = self._processes.start("nsenter", f"--net={self.namespace}", "sh", "-ec", command)
        assert process.wait() == 0, process.output
        return process.output


def test_ping_crosses_two_full_duplex_modems(air, flowgraphs, processes):
    hosts, radios = (
        [Host(processes), Host(processes)],
        [air.radio("a", "usrp", ppm=2), air.radio("b", "usrp")],
    )
    bands = ["--frequency 905e6 --rx-frequency 925e6", "--frequency 925e6 --rx-frequency 905e6"]
    modems = [
        flowgraphs.start("usrp_modem_2", radio, flags, tun_namespace=host.namespace, window=window)
        for radio, flags, host, window in zip(radios, bands, hosts, (True, False), strict=True)
    ]
    for number, (modem, host) in enumerate(zip(modems, hosts, strict=True), 1):
        modem.wait_for("running")
        host.run(f"ip address add 10.77.0.{number}/24 dev stbc0; ip link set stbc0 up")
    assert " 10 received" in hosts[0].run("ping -n -c 10 -i 0.1 -W 60 10.77.0.2")
    # Whole packets of the interface's MTU.
    assert " 2 received" in hosts[1].run("ping -n -c 2 -i 0.5 -W 60 -M do -s 1472 10.77.0.1")

    hosts[0].run("ping -n -c 100 -l 100 -W 1 -s 300 10.77.0.2 || true")
    for side, way, gain in (("Transmit", "tx", 15), ("Receive", "rx", 25)):
        ask(modems[0], f"move_slider(graph, '{side} gain (dB)', {gain})")
        assert radios[0].values(f"{way} gain", 1)[-1] == pytest.approx(gain, abs=0.11)
    ask(modems[0], "move_slider(graph, 'Receive frequency (MHz)', 926)")
    assert radios[0].values("rx frequency", 1)[-1] == 926e6
    assert radios[0].values("tx frequency", 1) == [905e6]
    shown = ends_cleanly(modems[0])
    assert shown["Dropped at the queue"] > 40 and shown["Waiting"] <= 20
    ends_cleanly(modems[1])


def test_the_tutorial_runs_as_written(processes, scripts):
    page = (ROOT / "docs/ip.md").read_text()
    simulated = page[: page.index("\n## With radios")]
    compiling, starting, *commands = re.findall(r"(?ms)^```sh\n(.*?)^```", simulated)
    assert compiling == "grcc examples/ip_link.grc\nunshare --map-root-user --net\n"
    for script in scripts.glob("ip_link*.py"):
        shutil.copy(script, processes.folder)
    script = "".join([starting, "read\n", *commands])
    shell = processes.start("unshare", "--net", "bash", "-ec", script, stdin=subprocess.PIPE)
    shell.wait_for("ip_link: running")
    shell.popen.communicate(b"\n", PATIENCE)
    assert shell.wait() == 0 and "terminate" not in shell.output
    assert "5 packets transmitted, 5 received" in shell.output
    kbits = float(re.search(r"([\d.]+) Kbits/sec +receiver", shell.output)[1])
    assert 0 < kbits < 600, "cuw:4:1 with QPSK at rate 1/2 carries 0.6 bit a sample at most"
