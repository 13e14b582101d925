"""What the example flowgraphs share.

People copy those flowgraphs and keep them. So every name that an example uses, here or in a
submodule, must keep working like a public one.

Companion evaluates a flowgraph's expressions while it is edited. They must then open nothing, so
they take `program`: a variable that is the flowgraph when it runs, and None in Companion.
"""

from .files import new_recording, sample_count, trial_samples, watch_recording
from .settings import (
    code_named,
    soapy_antenna,
    soapy_bandwidth,
    soapy_dc_removal,
    soapy_iq_balance,
    transmit_power,
)
from .startup import prepare

__all__ = [
    "code_named",
    "new_recording",
    "prepare",
    "sample_count",
    "soapy_antenna",
    "soapy_bandwidth",
    "soapy_dc_removal",
    "soapy_iq_balance",
    "transmit_power",
    "trial_samples",
    "watch_recording",
]
