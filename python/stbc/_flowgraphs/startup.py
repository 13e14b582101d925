"""Lets a flowgraph run with no display, and report a mistake in one line."""

import ctypes
import os
import sys
from pathlib import Path
from types import TracebackType

# What bad flags, missing files and the radios' drivers raise.
_MISTAKES = (ValueError, OSError, RuntimeError, LookupError)
# Qt's platform that draws nothing.
NO_DISPLAY = "minimal"


def prepare(module_name: str) -> None:
    """Called among a flowgraph's imports, before Qt starts. Companion runs those too."""
    if module_name != "__main__":
        return
    sys.excepthook = _report
    if not os.environ.get("QT_QPA_PLATFORM") and not _has_display():
        os.environ["QT_QPA_PLATFORM"] = NO_DISPLAY
        # Qt would warn of each thing that this platform cannot do for a window.
        os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")


def say(text: str) -> None:
    print(f"{Path(sys.argv[0]).stem}: {text}", flush=True)


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """With this hook, PyQt also survives a slider's value that the radio refuses."""
    if isinstance(error, _MISTAKES):
        print(f"{Path(sys.argv[0]).stem}: error: {str(error).strip()}", file=sys.stderr)
    elif not isinstance(error, KeyboardInterrupt):
        sys.__excepthook__(kind, error, trace)


def _has_display() -> bool:
    """Qt aborts without one. DISPLAY can outlive its server, as in tmux or after sudo."""
    if sys.platform != "linux" or os.environ.get("WAYLAND_DISPLAY"):
        return True
    if not os.environ.get("DISPLAY"):
        return False
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    x11.XInitThreads()  # Xlib wants this before any other call
    x11.XOpenDisplay.restype = ctypes.c_void_p
    # It stays open, because an X server resets itself when its last client leaves.
    return bool(x11.XOpenDisplay(None))
