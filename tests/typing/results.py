"""mypy checks that the results have these types."""

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

from chromasweep import Decoder, ModelDecoder, Status

Bits = NDArray[np.uint8]
Weights = NDArray[np.float64]


def use(decoder: Decoder, shots: Bits) -> None:
    assert_type(decoder.decode_batch(shots, cycles=2), Bits)
    assert_type(decoder.decode_batch(shots, return_status=True), tuple[Bits, Bits])
    assert_type(decoder.decode(shots, return_status=True, return_weights=True), tuple[Bits, Status, float])
    for_dem = Decoder.from_detector_error_model("model.dem")
    assert_type(for_dem, ModelDecoder)
    assert_type(for_dem.decode_batch(shots, return_weights=True), tuple[Bits, Weights])
