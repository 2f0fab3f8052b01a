"""Decoding a round at a time."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, whole
from chromasweep._code import Code
from chromasweep._records import Wanted, erasure_records, records_of


class Stream:
    """Takes one round of measurements at a time. Made by `Decoder.stream`."""

    def __init__(self, code: Code, decoder: _core.Decoder, shots: int | None, detection_events: bool) -> None:
        self._code = code
        self._decoder = decoder
        self._detection_events = detection_events
        self._last: Bits = np.zeros(1, np.uint8)
        self._shape = (self._code.num_checks,) if shots is None else (whole(shots, "shots", 1), self._code.num_checks)
        self._core = decoder.stream(1 if shots is None else shots)
        self._lock = threading.Lock()

    def _records(self, syndromes: ArrayLike, erasures: ArrayLike | None) -> tuple[Bits, Bits]:
        bits = as_bytes(syndromes, "syndromes")
        if bits.shape != self._shape:
            raise ValueError(f"syndromes has the shape {bits.shape}, but {self._shape} was expected")
        records = records_of(self._code, bits.reshape(-1, 1, self._shape[-1]))
        erased = erasure_records(self._decoder, erasures, (len(records), 1, self._code.num_qubits))
        if self._detection_events:
            self._last = records = records ^ self._last
        return records, erased

    def push(self, syndromes: ArrayLike, *, erasures: ArrayLike | None = None) -> None:
        """Takes the raw, noisy syndromes of the uncorrected code or their detection events, and any erasures."""
        with self._lock:
            self._core.push(*self._records(syndromes, erasures))

    def finish(
        self,
        syndromes: ArrayLike,
        *,
        erasures: ArrayLike | None = None,
        observables: bool = False,
        return_status: bool = False,
        return_weights: bool = False,
    ) -> Any:
        """Takes the last, perfect syndromes, and returns the corrections for all rounds together, as `decode_batch`."""
        with self._lock:
            result = self._core.finish(*self._records(syndromes, erasures))
        wanted = Wanted(observables, False, return_status, return_weights, is_single=len(self._shape) == 1)
        return wanted.of(result, self._code.num_qubits, self._code.num_logicals)
