"""Runs a flowgraph's script unchanged, with what the environment's variables ask for.

SECOND_MOTHERBOARD: a UHD device string; see virtual/second_motherboard.cc.
TUN_NAMESPACE: the network namespace that gets the flowgraph's TUN interface, so that the radio's
    own never has more than loopback.
QUESTIONS: a folder. The expression in its file `question` is evaluated in Qt's thread, with the
    names in companion/looking.py and `graph`. Its value goes to the file `answer`.
"""

import ctypes
import json
import os
import runpy
import sys
from pathlib import Path


def add_second_motherboard(device):
    library = ctypes.CDLL(f"{os.environ['SOAPY_SDR_ROOT']}/libsecond_motherboard.so")
    library.add_second_motherboard(device.encode())


def make_tun_in(namespace):
    from gnuradio import network

    def enter(file):
        assert ctypes.CDLL(None).setns(file.fileno(), 0) == 0

    def tuntap_pdu(*arguments, make=network.tuntap_pdu):
        with Path("/proc/self/ns/net").open() as own, Path(namespace).open() as other:
            enter(other)
            try:
                return make(*arguments)
            finally:
                enter(own)

    network.tuntap_pdu = tuntap_pdu


def answer_questions(folder):
    from PyQt5 import Qt

    names = runpy.run_path(str(Path(__file__).parents[1] / "companion/looking.py"))

    def answer():
        if (folder / "question").exists():
            text = (folder / "question").read_text()
            (folder / "question").unlink()
            windows = Qt.QApplication.topLevelWidgets()
            (graph,) = (window for window in windows if hasattr(window, "top_layout"))
            (folder / "draft").write_text(json.dumps(eval(text, {**names, "graph": graph})))
            (folder / "draft").rename(folder / "answer")

    def exec_(application, run=Qt.QApplication.exec_):
        timer = Qt.QTimer(timeout=answer)
        timer.start(50)
        return run()

    Qt.QApplication.exec_ = exec_


if __name__ == "__main__":
    if device := os.environ.get("SECOND_MOTHERBOARD"):
        add_second_motherboard(device)
    if namespace := os.environ.get("TUN_NAMESPACE"):
        make_tun_in(namespace)
    if questions := os.environ.get("QUESTIONS"):
        answer_questions(Path(questions))
    del sys.argv[0]
    sys.path[0] = str(Path(sys.argv[0]).parent)
    runpy.run_path(sys.argv[0], run_name="__main__")
