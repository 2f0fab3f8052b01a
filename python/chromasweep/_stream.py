"""Decoding a round at a time."""

from __future__ import annotations

import threading
from typing import Literal, overload

from numpy.typing import ArrayLike

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, whole
from chromasweep._code import Code
from chromasweep._records import Status, answer_of, records_of


class Stream:
    """Takes one round of measurements at a time. Made by `Decoder.stream`."""

    def __init__(self, code: Code, decoder: _core.Decoder, shots: int | None, detection_events: bool) -> None:
        self._code = code
        self._detection_events = detection_events
        self._last: Bits | int = 0
        self._shape = (self._code.num_checks,) if shots is None else (whole(shots, "shots", 1), self._code.num_checks)
        self._core = decoder.stream(1 if shots is None else shots)
        self._lock = threading.Lock()

    def _records(self, syndromes: ArrayLike) -> Bits:
        bits = as_bytes(syndromes, "syndromes")
        if bits.shape != self._shape:
            raise ValueError(f"syndromes has the shape {bits.shape}, but {self._shape} was expected")
        records = records_of(self._code, bits.reshape(-1, 1, self._shape[-1]))
        if self._detection_events:
            self._last = records = records ^ self._last
        return records

    def push(self, syndromes: ArrayLike) -> None:
        """Takes the raw, noisy syndromes of the uncorrected code, or their detection events."""
        with self._lock:
            self._core.push(self._records(syndromes))

    @overload
    def finish(self, syndromes: ArrayLike, *, observables: bool = ..., return_status: Literal[False] = ...) -> Bits: ...
    @overload
    def finish(
        self, syndromes: ArrayLike, *, observables: bool = ..., return_status: Literal[True]
    ) -> tuple[Bits, Bits | Status]: ...
    def finish(
        self, syndromes: ArrayLike, *, observables: bool = False, return_status: bool = False
    ) -> Bits | tuple[Bits, Bits | Status]:
        """Takes the last, perfect syndromes, and returns the corrections for all rounds together."""
        with self._lock:
            result = self._core.finish(self._records(syndromes))
        answer, status = answer_of(self._code, result, observables, False, return_status)
        if len(self._shape) == 1:
            return (answer[0], Status(status[0])) if return_status else answer[0]
        return (answer, status) if return_status else answer
