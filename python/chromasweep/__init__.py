"""Batched GPU and SIMD decoders for quantum color codes.

Pictures are in `chromasweep.plot`, and the decoder for sinter is in `chromasweep.sinter`.
"""

from chromasweep import _core
from chromasweep._code import Code
from chromasweep._decoder import Decoder, Status, Stream, Trace
from chromasweep._study import Point, fit, run

__all__ = ["Code", "Decoder", "Point", "Status", "Stream", "Trace", "fit", "run"]
__version__: str = _core.version
