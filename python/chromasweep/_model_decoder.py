"""Decoding a detector error model: detection events in, observable flips out."""

from __future__ import annotations

import functools
import logging
import os
import re
import warnings
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, pack, read_file, to_json, whole
from chromasweep._records import Status, Wanted, Weights, rows_of

if TYPE_CHECKING:
    import stim


#: How a model of one line begins. A file's name may have parentheses too.
_INSTRUCTION = re.compile(
    r"\s*(#|(error|detector|logical_observable|shift_detectors|repeat)\b(?!\.\w|/))", re.IGNORECASE
)


def _is_path(dem: str) -> bool:
    is_line = bool(dem.strip()) and "\n" not in dem.strip()
    return is_line and (os.path.exists(dem) or dem.endswith(".dem") or not _INSTRUCTION.match(dem))


def text_of(dem: Any) -> bytes:
    if isinstance(dem, bytes):
        return dem
    if isinstance(dem, os.PathLike) or (isinstance(dem, str) and _is_path(dem)):
        return read_file(dem, _core.max_model_bytes)
    if not isinstance(dem, str) and not hasattr(dem, "num_errors"):
        hint = "; give its detector_error_model()" if hasattr(dem, "detector_error_model") else ""
        raise TypeError(f"dem must be a stim.DetectorErrorModel, its text or its path, not {type(dem).__name__}{hint}")
    return str(dem).encode()


class ModelDecoder:
    """A decoder for a detector error model (DEM). Safe to call from several threads.

    The arguments are those of `Decoder.from_detector_error_model`, which makes one too.
    """

    def __init__(
        self,
        dem: stim.DetectorErrorModel | str | os.PathLike[str],
        name: str | None = None,
        *,
        backend: str = "auto",
        threads: int | None = None,
        **options: Any,
    ) -> None:
        self._text = text_of(dem)
        self._options = dict(options, name=name, backend=backend, threads=threads)
        count = 0 if threads is None else whole(threads, "threads", 1)
        self._core = _core.ModelDecoder(self._text, to_json({"name": name, **options}), backend, count)
        #: The bits in a shot.
        self.num_detectors: int = self._core.num_detectors
        #: The bits in a prediction.
        self.num_observables: int = self._core.num_observables
        #: The backend in use.
        self.backend: str = self._core.backend
        #: Whose way of labelling detectors with bases and colors was read, or that the labels were inferred.
        self.labels: str = self._core.labels
        #: Each detector's label as Chromobius writes it: 0, 1, 2 for red, green, blue X; 3, 4, 5 for Z; -1 if ignored.
        self.detector_labels: NDArray[np.int8] = self._core.detector_labels()
        logging.getLogger("chromasweep").info("labels: %s", self.labels)
        for message in self._core.warnings():
            warnings.warn(message, stacklevel=3)

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild: Any = type(self)
        return functools.partial(rebuild, self._text, **self._options), ()

    def labelled_model(self) -> stim.DetectorErrorModel:
        """The DEM, flattened, with `detector_labels` as the 4th coordinates. Chromobius reads that too."""
        import stim

        model = stim.DetectorErrorModel(self._text.decode("utf-8-sig"))
        labelled = stim.DetectorErrorModel()
        for instruction in model.flattened():
            if instruction.type != "detector":
                labelled.append(instruction)
        for detector, place in model.get_detector_coordinates().items():
            coordinates = [*[*place, 0, 0, 0][:3], int(self.detector_labels[detector])]
            labelled.append("detector", coordinates, [stim.target_relative_detector_id(detector)])
        return labelled

    @overload
    def decode(
        self, events: ArrayLike, *, return_status: Literal[False] = ..., return_weights: Literal[False] = ...
    ) -> Bits: ...
    @overload
    def decode(
        self, events: ArrayLike, *, return_status: Literal[True], return_weights: Literal[False] = ...
    ) -> tuple[Bits, Status]: ...
    @overload
    def decode(
        self, events: ArrayLike, *, return_status: Literal[False] = ..., return_weights: Literal[True]
    ) -> tuple[Bits, float]: ...
    @overload
    def decode(
        self, events: ArrayLike, *, return_status: Literal[True], return_weights: Literal[True]
    ) -> tuple[Bits, Status, float]: ...
    @overload
    def decode(
        self, events: ArrayLike, *, return_status: bool = ..., return_weights: bool = ..., return_gaps: bool = ...
    ) -> Any: ...
    def decode(
        self, events: ArrayLike, *, return_status: bool = False, return_weights: bool = False, return_gaps: bool = False
    ) -> Any:
        """As `decode_batch`, for one shot."""
        bits = as_bytes(events, "events")
        if bits.shape != (self.num_detectors,):
            raise ValueError(f"events has the shape {bits.shape}, but ({self.num_detectors},) was expected")
        wanted = Wanted(True, False, return_status, return_weights, return_gaps, is_single=True)
        return wanted.of(self._core.decode_batch(pack(bits[np.newaxis]), bool(return_gaps)), 0, self.num_observables)

    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[False] = ...,
        return_weights: Literal[False] = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
    ) -> Bits: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[True],
        return_weights: Literal[False] = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
    ) -> tuple[Bits, Bits]: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[False] = ...,
        return_weights: Literal[True],
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
    ) -> tuple[Bits, Weights]: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[True],
        return_weights: Literal[True],
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
    ) -> tuple[Bits, Bits, Weights]: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: bool = ...,
        return_weights: bool = ...,
        return_gaps: bool = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
    ) -> Any: ...
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
        return_status: bool = False,
        return_weights: bool = False,
        return_gaps: bool = False,
    ) -> Any:
        """The observable flips for (shots, detectors) of detection events. The options are `Decoder.decode_batch`'s."""
        rows = rows_of(shots, self.num_detectors, bit_packed_shots, self.num_observables)
        result = self._core.decode_batch(rows if bit_packed_shots else pack(rows), bool(return_gaps))
        wanted = Wanted(True, bit_packed_predictions, return_status, return_weights, return_gaps)
        return wanted.of(result, 0, self.num_observables)
