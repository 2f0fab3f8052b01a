"""chromasweep as a custom decoder for sinter."""

from __future__ import annotations

import functools
import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from chromasweep import _core
from chromasweep._arrays import Bits, to_json
from chromasweep._circuit import description_in
from chromasweep._code import Code
from chromasweep._decoder import Decoder
from chromasweep.automata import _with_files

__all__ = ["SinterDecoder", "sinter_decoders"]

#: A cycle of gates leaves some 30 times p on each qubit, more than one step of the sweep can keep up with.
_STEPS_PER_CYCLE_OF_GATES = 4
_NOT_IN_CONFIGS = ("p", "q", "toric_decoder", "backend", "threads", "device")


class SinterDecoder(sinter.Decoder):
    """Decodes color code circuits, and all those of `Code.to_stim_circuit`.

    It takes the arguments of `Decoder` after `code`. A shot that times out counts as an error, as it does in `run`.
    With `min_gap`, a shot in which any observable has a smaller gap counts as a discard.
    It decodes on one CPU thread, unless `backend`, `device` or `threads` says otherwise.

    Examples:
        >>> import sinter
        >>> from chromasweep import Code
        >>> from chromasweep.sinter import SinterDecoder
        >>> circuit = Code("bcc", 4).to_stim_circuit(0.01)
        >>> events, flips = circuit.compile_detector_sampler(seed=1).sample(10, separate_observables=True)
        >>> ours = {"sweep": SinterDecoder("sweep")}
        >>> dem = circuit.detector_error_model()
        >>> predicted = sinter.predict_observables(dem=dem, dets=events, decoder="sweep", custom_decoders=ours)
        >>> bool((predicted == flips).all())
        True
    """

    def __init__(self, name: str | None = None, *, min_gap: float | None = None, **options: Any) -> None:
        if min_gap is not None and not 0 <= min_gap < np.inf:
            raise ValueError(f"min_gap is {min_gap}, but must be 0 or more")
        self._name = name
        self._min_gap = min_gap
        # sinter has its own workers, and its batches are too small to pay for a context on a GPU in each.
        self._options = {"threads": 1, "backend": "auto" if "device" in options else "cpu", **options}

    def _name_for(self, has_loops: bool) -> str | None:
        return self._name

    def decode_via_files(
        self, *, num_shots: int, dem_path: Path, dets_b8_in_path: Path, obs_predictions_b8_out_path: Path, **_: Any
    ) -> None:
        """What `sinter.predict_observables` calls. It keeps only the observables' bits, and so has no failed shot."""
        dem = stim.DetectorErrorModel.from_file(dem_path)
        shape = (num_shots, (dem.num_detectors + 7) // 8)
        with open(dets_b8_in_path, "rb") as file:  # It may be a named pipe, in which NumPy's own reader would seek.
            events = np.frombuffer(file.read(shape[0] * shape[1]), np.uint8)
        if events.size != shape[0] * shape[1]:
            raise ValueError(f"{dets_b8_in_path} has {events.size // shape[1]} shots, but {num_shots} were expected")
        flips, has_failed, is_unsure = self.compile_decoder_for_dem(dem=dem).decode(events.reshape(shape))
        if is_unsure.any():
            warnings.warn("a file of predictions cannot hold discards, so min_gap has no effect here", stacklevel=2)
        if has_failed.any():
            warnings.warn(
                f"{has_failed.sum()} of {num_shots} shots timed out or could not be decoded, and are predicted as no "
                "flip; sinter.collect counts them as errors, and Decoder.decode_batch gives their statuses",
                stacklevel=2,
            )
        Path(obs_predictions_b8_out_path).write_bytes(flips.tobytes())

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> _Compiled:
        """What `sinter.collect` calls for each task."""
        if description := description_in(dem):
            return self._compile_for_code(dem, description)
        try:
            decoder = Decoder.from_detector_error_model(dem, self._name_for(has_loops=False), **self._options)
        except ValueError as error:
            if "no labels" not in str(error) and "does not decode detector error models" not in str(error):
                raise
            hint = "If this is from Code.to_stim_circuit, flattening or editing has dropped its tag; make it again"
            raise ValueError(f"{error}. {hint}") from None
        return _Compiled(decoder.decode_batch, dem.num_observables, self._min_gap)

    def _compile_for_code(self, dem: stim.DetectorErrorModel, description: dict[str, Any]) -> _Compiled:
        code = Code._from_recipe(description["code"])
        if dem.num_observables != code.num_logicals:
            raise ValueError(f"the circuit has {dem.num_observables} observables, but its code has {code.num_logicals}")
        cycles = dem.num_detectors // code.num_checks
        name = self._name_for(code._core.type == 2)
        has_gates = "p" not in description
        defaults: dict[str, Any]
        own = {key: value for key, value in self._options.items() if key not in _NOT_IN_CONFIGS}
        own = _with_files({"name": name, **own}, [code._core])
        if "toric_decoder" not in self._options and code._core.ignores_rates(to_json(own)):
            defaults = {"steps_per_cycle": _STEPS_PER_CYCLE_OF_GATES} if has_gates else {}
        else:
            p, q = _rates_in(dem, code) if has_gates else (description["p"], description["q"])
            defaults = {"p": p, "q": q if cycles > 1 else None}
        decoder = Decoder(code, **{**defaults, **self._options, **own})
        decode: Any = functools.partial(decoder.decode_batch, cycles=cycles, detection_events=True, observables=True)
        return _Compiled(decode, dem.num_observables, self._min_gap)


class _WithBelief(SinterDecoder):
    def _name_for(self, has_loops: bool) -> str:
        return "belief-sweep" if has_loops else "belief-concatenated"


def _rates_in(dem: stim.DetectorErrorModel, code: Code) -> tuple[Any, Any]:
    checks = code.checks
    return _core.rates_in(str(dem), checks.indptr.tolist(), checks.indices.tolist(), code.num_qubits)


def sinter_decoders() -> dict[str, sinter.Decoder]:
    """For `sinter collect --custom_decoders_module_function chromasweep.sinter:sinter_decoders`."""
    return {"chromasweep": SinterDecoder(), "chromasweep-belief": _WithBelief()}


def _are_observables_postselected() -> bool:
    """sinter does not show a decoder its task, but holds it in one of the calls that lead here."""
    frame = inspect.currentframe()
    while frame and not isinstance(frame.f_locals.get("task"), sinter.Task):
        frame = frame.f_back
    return frame is not None and bool(np.any(frame.f_locals["task"].postselected_observables_mask))


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, decode_batch: Callable[..., Any], observables: int, min_gap: float | None) -> None:
        self._decode_batch = decode_batch
        self._min_gap = min_gap
        self._has_padding = observables % 8 != 0
        self._is_postselected = _are_observables_postselected()

    def decode(self, events: Bits) -> tuple[Bits, NDArray[np.bool_], NDArray[np.bool_]]:
        """The packed predictions, which shots have none, and which have a gap below `min_gap`."""
        packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
        flips, status, *gaps = self._decode_batch(events, return_status=True, return_gaps=bool(self._min_gap), **packed)
        has_failed = status != 0
        # sinter compares whole bytes, so a one in the padding is a prediction that is never right.
        if self._has_padding:
            flips[has_failed, -1] |= 0x80
        return flips, has_failed, (gaps[0] < self._min_gap).any(axis=1) if gaps else np.zeros(len(flips), bool)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        flips, has_failed, is_unsure = self.decode(bit_packed_detection_event_data)
        if self._min_gap:  # A shot that has failed has the gap 0. One more byte marks the discards.
            return np.column_stack([flips, is_unsure]).astype(np.uint8)
        if has_failed.any() and not self._has_padding:
            message = "with a multiple of 8 observables, sinter gets timeouts as discards; add them to the errors"
            warnings.warn(message, stacklevel=2)
            return np.column_stack([flips, has_failed]).astype(np.uint8)
        if has_failed.any() and self._is_postselected:
            message = "sinter counts a timeout in which a postselected observable flipped as a discard, not as an error"
            warnings.warn(message, stacklevel=2)
        return flips
