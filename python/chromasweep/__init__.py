"""Batched GPU and SIMD decoders for quantum color codes.

Local decoders of your own are written with `chromasweep.automata`. Pictures are in `chromasweep.plot`, and the
decoder for sinter is in `chromasweep.sinter`.
"""

from chromasweep import _core
from chromasweep._code import Code
from chromasweep._decoder import Decoder, Trace
from chromasweep._faults import Faults
from chromasweep._model_decoder import ModelDecoder
from chromasweep._rare import Estimate, rare, rare_on_model
from chromasweep._records import Status
from chromasweep._stream import Stream
from chromasweep._study import Point, fit, run

__all__ = [
    "Code",
    "Decoder",
    "Estimate",
    "Faults",
    "ModelDecoder",
    "Point",
    "Status",
    "Stream",
    "Trace",
    "fit",
    "rare",
    "rare_on_model",
    "run",
]
__version__: str = _core.version
