from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

__version__: str
GNURADIO_VERSION: str
MAX_TX: int
MAX_RX: int
MAX_POINTS: int
MAX_JOINT_BITS: int
MAX_WEIGHT_ENTRIES: int
MAX_PACKET_BYTES: int
DIFFERENTIAL_FRAME: int

class Code:
    def __init__(self, weights: NDArray[Any], name: str = ...) -> None: ...
    @property
    def num_tx(self) -> int: ...
    @property
    def block_length(self) -> int: ...
    @property
    def num_symbols(self) -> int: ...
    @property
    def rate(self) -> float: ...
    @property
    def name(self) -> str: ...
    @property
    def weights(self) -> NDArray[np.complex128]: ...
    @property
    def groups(self) -> list[list[int]]: ...

# Each of these three also returns the codewords erased for their channel, and for their samples.
# The decoders add whether the constellation has a symbol map.
def decode(
    code: Code, constellation: Any, y: NDArray[Any], h: NDArray[Any], /
) -> tuple[NDArray[np.uint8], int, int, bool]: ...
def soft_decode(
    code: Code,
    constellation: Any,
    y: NDArray[Any],
    h: NDArray[Any],
    noise_variance: float,
    scale: float,
    clip: float,
    variances: NDArray[Any] | None,
    priors: NDArray[np.float32] | None,
    exact: bool,
    /,
) -> tuple[NDArray[np.float32], int, int, bool]: ...
def combine(
    code: Code, y: NDArray[Any], h: NDArray[Any], noise_variance: float, /
) -> tuple[NDArray[np.complex64], int, int]: ...
def encode(code: Code, symbols: NDArray[Any], /) -> NDArray[np.complex64]: ...
def joint_bits(code: Code, points: Sequence[complex], soft: bool, /) -> float: ...
def joint_weights(
    code: Code, points: Sequence[complex], soft: bool, /
) -> tuple[bool, list[list[int]]]: ...
def require_decodable(
    code: Code, points: Sequence[complex], soft: bool, exact: bool = True
) -> None: ...
def differential_encode(code: Code, symbols: NDArray[Any], /) -> NDArray[np.complex64]: ...
def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...

# The blocks derive from GNU Radio's classes, which have no type information. Users meet them, and
# the other classes here, through typed Python classes.
def __getattr__(name: str) -> Any: ...
