"""Arguments that may be for bit errors or for packets."""

from collections.abc import Sequence
from typing import Annotated, Any, TypeAlias

from .._support.checked import wrong_kind
from ._experiment import Experiment, Point
from ._fields import list_of
from ._packets.experiment import PacketExperiment, PacketPoint


def _experiment(name: str, value: Any) -> Any:
    if not isinstance(value, Experiment | PacketExperiment):
        raise wrong_kind(name, "given as an Experiment or a PacketExperiment", value)
    return value


AnyExperiment: TypeAlias = Annotated[Experiment | PacketExperiment, _experiment]
AnyPoints: TypeAlias = Annotated[Sequence[Any], list_of(Point, PacketPoint)]


def check_points(experiment: AnyExperiment, points: AnyPoints) -> None:
    list_of(PacketPoint if isinstance(experiment, PacketExperiment) else Point)("points", points)
