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


def _batched(decoder: Any) -> Any:
    if hasattr(decoder, "decode_batch"):
        return decoder.decode_batch
    if hasattr(decoder, "decode"):
        # Some decoders return the same buffer every time.
        return lambda syndromes: [np.array(decoder.decode(syndrome)) for syndrome in syndromes]
    if not callable(decoder):
        raise TypeError(f"toric_decoder returned a {type(decoder).__name__}, which has no decode_batch and no decode")
    return decoder


def adapt(factory: ToricDecoderFactory) -> Callable[[_core.Matrix, NDArray[np.float64]], Callable[[Bits], Bits]]:
    def make(checks: _core.Matrix, probabilities: NDArray[np.float64]) -> Callable[[Bits], Bits]:
        decode_batch = _batched(factory(from_core(checks), probabilities))

        def decode(syndromes: Bits) -> Bits:
            corrections = as_bytes(decode_batch(syndromes), "the toric decoder's corrections")
            if corrections.shape != (expected := (len(syndromes), len(probabilities))):
                raise ValueError(
                    f"the toric decoder returned the shape {corrections.shape}, but {expected} was expected"
                )
            return corrections

        return decode

    return make
