"""Decoding syndromes: one, a batch, or a round at a time."""

from __future__ import annotations

import dataclasses
import enum
import functools
import threading
import warnings
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, pack, to_json, unpack, whole
from chromasweep._code import Code
from chromasweep._toric_callback import ToricDecoderFactory, adapt


class Status(enum.IntEnum):
    """What became of a shot. One that is not OK gets the zero correction."""

    OK = 0
    TIMEOUT = 1
    #: No error has this syndrome. A decoder that cannot tell says TIMEOUT.
    INVALID = 2


@dataclasses.dataclass(frozen=True)
class Trace:
    """One shot's sweep. Its edges are those of all restrictions, one restriction after another."""

    #: (steps + 1, edges): the restricted syndromes before the first step and after each.
    lit: NDArray[np.bool_]
    #: (edges, 2, d): each edge's ends. An edge across the seam of the torus sticks out of it.
    segments: NDArray[np.float64]
    #: (edges,): the colors of each edge's restriction, with bit c for color c.
    restriction: NDArray[np.uint32]
    status: Status


def _records(code: Code, bits: Bits) -> Bits:
    """Packs (shots, cycles, checks) in the library's order of checks."""
    if code._their_rows is not None:
        bits = bits[:, :, code._their_rows]
    return pack(bits.reshape(len(bits), bits.shape[1] * bits.shape[2]))


def _answer(
    code: Code, result: _core.Corrections, observables: bool, bit_packed: bool, has_status: bool
) -> tuple[Bits, Bits]:
    qubits, overlaps, status = result
    if not has_status and status.any():
        message = "some shots could not be decoded and got the zero correction; return_status=True tells which"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    flat, width = (overlaps, code.num_logicals) if observables else (qubits, code.num_qubits)
    records = flat.reshape(len(status), (width + 7) // 8)
    return (records if bit_packed else unpack(records, width)), status


class Decoder:
    """The Restriction Decoder for one code. Safe to call from several threads.

    Args:
        code: The code.
        name: "sweep", "belief-sweep", "mwpm" or "union-find". By default sweep for type 2 and mwpm for type 1.
        p: The error rate to assume. Belief-sweep needs it.
        q: The measurement error rate to assume. By default p.
        toric_decoder: In place of `name`. It is called with a restricted toric code's check matrix and its columns'
            error probabilities, and returns an object with `decode_batch(syndromes)`, or that function itself.
        backend: "auto", "cpu", "cuda" or "reference".
        threads: By default all cores, or one with a `toric_decoder`.
        device: Which GPU.
        **options: The other keys of a config's "decoder", such as rule="greedy".
    """

    def __init__(
        self,
        code: Code,
        name: str | None = None,
        *,
        p: float | None = None,
        q: float | None = None,
        toric_decoder: ToricDecoderFactory | None = None,
        backend: str = "auto",
        threads: int | None = None,
        device: int | None = None,
        **options: str | int,
    ) -> None:
        if not isinstance(code, Code):
            raise TypeError(f"code must be a chromasweep.Code, not {type(code).__name__}")
        self.code = code
        self._options = dict(
            options, name=name, p=p, q=q, toric_decoder=toric_decoder, backend=backend, threads=threads, device=device
        )
        self._core = _core.Decoder(
            code._core,
            to_json({"name": name, **options}),
            None if p is None else float(p),
            None if q is None else float(q),
            None if toric_decoder is None else adapt(toric_decoder),
            backend,
            int(toric_decoder is not None) if threads is None else whole(threads, "threads", 1),
            None if device is None else whole(device, "device"),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild: Any = type(self)
        return functools.partial(rebuild, self.code, **self._options), ()

    @property
    def backend(self) -> str:
        """The backend in use, such as "cpu (avx2, 8 threads)"."""
        return self._core.backend

    @overload
    def decode(self, syndrome: ArrayLike, *, observables: bool = ..., return_status: Literal[False] = ...) -> Bits: ...
    @overload
    def decode(
        self, syndrome: ArrayLike, *, observables: bool = ..., return_status: Literal[True]
    ) -> tuple[Bits, Status]: ...
    def decode(
        self, syndrome: ArrayLike, *, observables: bool = False, return_status: bool = False
    ) -> Bits | tuple[Bits, Status]:
        """The correction for one syndrome, or for (cycles, checks) measured ones of which the last is perfect."""
        bits = as_bytes(syndrome, "syndrome")
        checks = self.code.num_checks
        if bits.ndim not in (1, 2) or bits.shape[-1] != checks:
            raise ValueError(f"syndrome has the shape {bits.shape}, but ({checks},) or (cycles, {checks}) was expected")
        rounds = np.atleast_2d(bits)
        result = self._core.decode_batch(_records(self.code, rounds[None]), len(rounds))
        answer, status = _answer(self.code, result, observables, False, return_status)
        return (answer[0], Status(status[0])) if return_status else answer[0]

    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        cycles: int = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
        return_status: Literal[False] = ...,
    ) -> Bits: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        cycles: int = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
        return_status: Literal[True],
    ) -> tuple[Bits, Bits]: ...
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        cycles: int = 1,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
        observables: bool = False,
        return_status: bool = False,
    ) -> Bits | tuple[Bits, Bits]:
        """The corrections for many shots, one to a row.

        Args:
            shots: (shots, cycles * checks), or (shots, cycles, checks). A shot's last syndrome is perfect.
            cycles: The syndromes in a row of a 2D array.
            bit_packed_shots: Rows are bytes, as from `numpy.packbits(..., bitorder="little")`.
            bit_packed_predictions: Return rows packed in that way.
            observables: Return the corrections' overlaps with the logicals.
            return_status: Also return each shot's `Status`, as uint8.
        """
        array = as_bytes(shots, "shots", 255 if bit_packed_shots else 1)
        checks = self.code.num_checks
        cycles = whole(cycles, "cycles", 1)
        if array.ndim == 3 and array.shape[2] == checks and cycles in (1, array.shape[1]) and not bit_packed_shots:
            cycles = array.shape[1]
            array = array.reshape(len(array), cycles * checks)
        bits = cycles * checks
        width = (bits + 7) // 8 if bit_packed_shots else bits
        if array.ndim != 2 or array.shape[1] != width:
            raise ValueError(f"shots has the shape {array.shape}, but (shots, {width}) was expected")
        if bit_packed_shots and bits % 8 and np.any(array[:, -1] >> bits % 8):
            raise ValueError(f'shots has ones after its {bits} bits; pack it with bitorder="little"')
        if not bit_packed_shots or self.code._their_rows is not None:
            array = _records(
                self.code, (unpack(array, bits) if bit_packed_shots else array).reshape(len(array), cycles, checks)
            )
        answer, status = _answer(
            self.code, self._core.decode_batch(array, cycles), observables, bit_packed_predictions, return_status
        )
        return (answer, status) if return_status else answer

    def stream(self, shots: int | None = None) -> Stream:
        """Starts a memory experiment of one shot, or of a batch of `shots`."""
        return Stream(self, shots)

    def trace(self, syndrome: ArrayLike) -> Trace:
        """Every step of the sweep for one perfect syndrome."""
        bits = as_bytes(syndrome, "syndrome")
        if bits.shape != (self.code.num_checks,):
            raise ValueError(f"syndrome has the shape {bits.shape}, but ({self.code.num_checks},) was expected")
        lit, segments, restriction, status = self._core.trace(_records(self.code, bits[None, None]))
        return Trace(lit.view(np.bool_), segments, restriction, Status(status))


class Stream:
    """Takes one round of measurements at a time. Made by `Decoder.stream`."""

    def __init__(self, decoder: Decoder, shots: int | None) -> None:
        self._code = decoder.code
        self._shape = (self._code.num_checks,) if shots is None else (whole(shots, "shots", 1), self._code.num_checks)
        self._core = decoder._core.stream(1 if shots is None else shots)
        self._lock = threading.Lock()

    def _records(self, syndromes: ArrayLike) -> Bits:
        bits = as_bytes(syndromes, "syndromes")
        if bits.shape != self._shape:
            raise ValueError(f"syndromes has the shape {bits.shape}, but {self._shape} was expected")
        return _records(self._code, bits.reshape(-1, 1, self._shape[-1]))

    def push(self, syndromes: ArrayLike) -> None:
        """Takes the raw, noisy syndromes of the uncorrected code."""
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
        answer, status = _answer(self._code, result, observables, False, return_status)
        if len(self._shape) == 1:
            return (answer[0], Status(status[0])) if return_status else answer[0]
        return (answer, status) if return_status else answer
