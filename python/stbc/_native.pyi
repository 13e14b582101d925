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

# The blocks derive from GNU Radio's classes, which have no type information.
def __getattr__(name: str) -> Any: ...
