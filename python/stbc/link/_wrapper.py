"""A hierarchical block around one C++ block."""

import inspect
from collections.abc import Sequence
from typing import Any

from gnuradio import gr

from .. import _native


class BlockWrapper(gr.hier_block2):  # type: ignore[misc]
    """Has the block's streams and the named message ports, and passes every setting on to it."""

    def __init__(
        self,
        name: str,
        block: Any,
        message_inputs: Sequence[str] = (),
        message_outputs: Sequence[str] = (),
    ) -> None:
        wrapper = _native.block_wrapper(name, block, message_inputs, message_outputs)
        if "underlying_impl" in inspect.signature(gr.hier_block2.__init__).parameters:
            super().__init__(name, block.input_signature(), block.output_signature(), wrapper)
        else:  # before GNU Radio 3.10.6, this is all that the constructor does
            self._impl = wrapper
