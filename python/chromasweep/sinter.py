"""chromasweep as a custom decoder for `sinter.collect`."""

from __future__ import annotations

from typing import Any

import numpy as np
import sinter
import stim

from chromasweep._arrays import Bits, unpack
from chromasweep._circuit import experiment_of
from chromasweep._decoder import Decoder

__all__ = ["SinterDecoder"]


class SinterDecoder(sinter.Decoder):
    """Decodes the circuits of `Code.to_stim_circuit`, of any size. Takes the arguments of `Decoder` after `code`."""

    def __init__(self, name: str | None = None, **options: Any) -> None:
        self._name = name
        self._options = options

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        code, p, q = experiment_of(dem)
        # sinter has its own workers.
        options: dict[str, Any] = {"p": p, "q": q, "threads": 1, **self._options}
        return _Compiled(Decoder(code, self._name, **options), dem.num_detectors)


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, decoder: Decoder, detectors: int) -> None:
        self._decoder = decoder
        self._detectors = detectors

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        checks = self._decoder.code.num_checks
        changes = unpack(bit_packed_detection_event_data, self._detectors).reshape(
            -1, self._detectors // checks, checks
        )
        syndromes = np.bitwise_xor.accumulate(changes, axis=1)
        return self._decoder.decode_batch(syndromes, observables=True, bit_packed_predictions=True, return_status=True)[
            0
        ]
