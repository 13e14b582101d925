"""The Python reference: whatever the public modules name in __all__, with its docstring."""

import dataclasses
import importlib
import inspect
from types import ModuleType

from gnuradio import gr, stbc

from .markdown import fenced, page, plain, table
from .navigation import toctree

SUBPACKAGES = ("analysis", "simulation", "link", "recordings", "reference")


def python_pages() -> dict[str, str]:
    blocks = [name for name in vars(stbc) if name[0] != "_" and _is_block(getattr(stbc, name))]
    arrays = [name for name in stbc.bindings.__all__ if name not in blocks]
    pages = {
        "codes": _module_page("Codes and constellations", stbc, ["Code", *stbc.codes.__all__]),
        "arrays": _module_page("Arrays", stbc, arrays),
        "channels": _module_page("Channel profiles", stbc, ["delay_profile"]),
    }
    rows = [
        ["[Codes and constellations](python/codes.md)", _summary(stbc.codes)],
        ["[Arrays](python/arrays.md)", "Encoding and decoding without a flowgraph."],
        ["[Channel profiles](python/channels.md)", "3GPP's multipath profiles."],
        ["[Blocks](blocks.md)", "Each block's page has its class."],
    ]
    for name in SUBPACKAGES:
        module = importlib.import_module(f"gnuradio.stbc.{name}")
        own = [item for item in module.__all__ if _is_at_home(module, item)]
        pages[name] = _module_page(f"stbc.{name}", module, own, _summary(module))
        rows.append([f"[stbc.{name}](python/{name}.md)", _summary(module)])
    index = page(
        "Python",
        "Begin with `from gnuradio import stbc`. The examples take their page's names as imported.",
        table(["Page", "Holds"], rows),
        toctree(f"python/{name}" for name in pages),
    )
    return {"python": index, **{f"python/{name}": text for name, text in pages.items()}}


def _is_block(thing: object) -> bool:
    return inspect.isclass(thing) and (
        hasattr(thing, "to_basic_block") or issubclass(thing, gr.hier_block2)
    )


def _is_at_home(module: ModuleType, name: str) -> bool:
    """`link` repeats names of `stbc` and `recordings`, and each is described once."""
    elsewhere = (stbc, stbc.recordings) if module is stbc.link else ()
    return all(getattr(other, name, None) is not getattr(module, name) for other in elsewhere)


def _summary(module: ModuleType) -> str:
    return plain(" ".join((inspect.getdoc(module) or "").split("\n\n")[0].split()))


def _module_page(title: str, module: ModuleType, names: list[str], summary: str = "") -> str:
    lines = []
    for name in names:
        thing, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.isclass(thing):
            lines += [f".. autoclass:: {path}", "   :members:", "   :undoc-members:"]
            if dataclasses.is_dataclass(thing):  # the signature has its fields
                fields = ", ".join(field.name for field in dataclasses.fields(thing))
                lines.append(f"   :exclude-members: {fields}")
            elif not inspect.isfunction(thing.__init__):  # pybind11's signature is there alone
                lines.append("   :special-members: __init__")
            lines.append("")
        else:
            lines += [f".. auto{'function' if callable(thing) else 'data'}:: {path}", ""]
    return page(title, summary, fenced("{eval-rst}", *lines))
