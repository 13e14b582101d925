"""Argument checks for dataclasses and lists of them."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from .._support.checked import checked, wrong_kind

_Class = TypeVar("_Class", bound=type)


def checked_fields(kind: _Class) -> _Class:
    """Puts `checked` on the constructor that `dataclass` wrote."""
    cast(Any, kind).__init__ = checked(cast(Any, kind).__init__)
    return kind


def list_of(*kinds: type) -> Callable[[str, Any], Any]:
    def convert(name: str, value: Any) -> Any:
        listed = value if isinstance(value, tuple) or not isinstance(value, Iterable) else [*value]
        if not isinstance(listed, list | tuple) or not all(isinstance(v, kinds) for v in listed):
            raise wrong_kind(
                name, "a list of " + " or ".join(kind.__name__ for kind in kinds), value
            )
        return listed

    return convert
