"""chromasweep as a custom decoder for sinter."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import sinter
import stim

from chromasweep._arrays import Bits
from chromasweep._circuit import description_in
from chromasweep._code import Code
from chromasweep._decoder import Decoder

__all__ = ["SinterDecoder", "sinter_decoders"]


class SinterDecoder(sinter.Decoder):
    """Decodes the circuits of `Code.to_stim_circuit`, of any size. Takes the arguments of `Decoder` after `code`.

    A shot that times out counts as an error, as it does in `run`.
    """

    def __init__(self, name: str | None = None, **options: Any) -> None:
        self._name = name
        self._options = options

    def _name_for(self, has_loops: bool) -> str | None:
        return self._name

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        if not (description := description_in(dem)):
            raise ValueError(
                "this error model does not come from Code.to_stim_circuit, or flattening or editing has dropped its tag"
            )
        code = Code._from_recipe(description["code"])
        cycles = dem.num_detectors // code.num_checks
        name = self._name_for(code._core.type == 2)
        is_plain_sweep = code._core.type == 2 and name in (None, "sweep") and "toric_decoder" not in self._options
        noise = {} if is_plain_sweep else {"p": description["p"], "q": description["q"] if cycles > 1 else None}
        # sinter has its own workers.
        options: dict[str, Any] = {**noise, "threads": 1, **self._options}
        return _Compiled(Decoder(code, name, **options), cycles, dem.num_observables)


class _WithBelief(SinterDecoder):
    def _name_for(self, has_loops: bool) -> str:
        return "belief-sweep" if has_loops else "belief-concatenated"


def sinter_decoders() -> dict[str, sinter.Decoder]:
    """For `sinter collect --custom_decoders_module_function chromasweep.sinter:sinter_decoders`."""
    return {"chromasweep": SinterDecoder(), "chromasweep-belief": _WithBelief()}


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, decoder: Decoder, cycles: int, observables: int) -> None:
        self._decoder = decoder
        self._cycles = cycles
        self._observables = observables

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        flips, status = self._decoder.decode_batch(
            bit_packed_detection_event_data,
            cycles=self._cycles,
            detection_events=True,
            bit_packed_shots=True,
            bit_packed_predictions=True,
            observables=True,
            return_status=True,
        )
        if not (has_failed := status != 0).any():
            return flips
        # sinter compares whole bytes, so a one in the padding is a prediction that is never right.
        if self._observables % 8:
            flips[has_failed, -1] |= 0x80
            return flips
        message = "with a multiple of 8 observables, sinter gets timeouts as discards; add them to the errors"
        warnings.warn(message, stacklevel=2)
        return np.column_stack([flips, has_failed]).astype(np.uint8)
