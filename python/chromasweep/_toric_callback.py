"""Adapts a user's toric decoder to what the C++ library calls."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, from_core

ToricDecoderFactory = Callable[[scipy.sparse.csr_array, NDArray[np.float64]], Any]


def adapt(factory: ToricDecoderFactory) -> Callable[[_core.Matrix, NDArray[np.float64]], Callable[[Bits], Bits]]:
    def make(checks: _core.Matrix, probabilities: NDArray[np.float64]) -> Callable[[Bits], Bits]:
        decoder = factory(from_core(checks), probabilities)
        decode_batch = decoder.decode_batch if hasattr(decoder, "decode_batch") else decoder

        def decode(syndromes: Bits) -> Bits:
            corrections = as_bytes(decode_batch(syndromes), "the toric decoder's corrections")
            if corrections.shape != (expected := (len(syndromes), len(probabilities))):
                raise ValueError(
                    f"the toric decoder returned the shape {corrections.shape}, but {expected} was expected"
                )
            return corrections

        return decode

    return make
