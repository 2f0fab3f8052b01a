"""Between users' arrays and the library's packed records."""

from __future__ import annotations

import dataclasses
import enum
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, pack, unpack
from chromasweep._code import Code

Weights = NDArray[np.float64]


class Status(enum.IntEnum):
    """What became of a shot. One that is not OK gets the zero correction."""

    #: The correction has the shot's last syndrome.
    OK = 0
    #: A local decoder did not finish within `max_steps`.
    TIMEOUT = 1
    #: No error has this syndrome. A decoder that cannot tell says TIMEOUT.
    INVALID = 2


def records_of(code: Code, bits: Bits) -> Bits:
    """Packs (shots, cycles, checks) in the library's order of checks."""
    if code._their_rows is not None:
        sums = code._their_rows @ bits.reshape(-1, bits.shape[2]).T
        bits = (sums.T & 1).reshape(len(bits), bits.shape[1], len(sums))
    return pack(bits.reshape(len(bits), bits.shape[1] * bits.shape[2]))


def erasure_records(decoder: _core.Decoder, erasures: ArrayLike | None, shape: tuple[int, int, int]) -> Bits:
    """Packs (shots, cycles, qubits). An axis of length one may be left out, and the last two may be one."""
    if erasures is None:
        return np.zeros((0, 0), np.uint8)
    bits = as_bytes(erasures, "erasures")
    flat = (shape[0], shape[1] * shape[2])
    if bits.shape != flat and [n for n in bits.shape if n != 1] != [n for n in shape if n != 1]:
        wanted = flat if shape[1] == 1 else shape
        raise ValueError(f"erasures has the shape {bits.shape}, but {wanted} was expected")
    if decoder.idle_erasures:
        warnings.warn(decoder.idle_erasures, stacklevel=4)
    return pack(bits.reshape(flat))


def rows_of(shots: ArrayLike, bits: int, is_packed: bool, appended: int) -> Bits:
    """Checks that each row has these bits. `appended` is how many observables Stim might have put after them."""
    array = as_bytes(shots, "shots", 255 if is_packed else 1)
    width = (bits + 7) // 8 if is_packed else bits
    if array.ndim != 2 or array.shape[1] != width:
        is_longer = not is_packed and array.shape[1:] == (bits + appended,)
        hint = "; leave out the observables, with Stim's separate_observables=True" if is_longer else ""
        raise ValueError(f"shots has the shape {array.shape}, but (shots, {width}) was expected{hint}")
    if is_packed and bits % 8 and np.any(array[:, -1] >> bits % 8):
        raise ValueError(f'shots has ones after its {bits} bits; pack it with bitorder="little"')
    return array


@dataclasses.dataclass(frozen=True)
class Wanted:
    """What a caller wants of the library's results."""

    observables: bool = False
    bit_packed: bool = False
    status: bool = False
    weights: bool = False
    gaps: bool = False
    #: There is one shot, and the arrays lose its axis.
    is_single: bool = False

    def of(self, result: _core.Corrections, num_qubits: int, num_observables: int) -> Any:
        qubits, overlaps, status, weights, gaps = result
        if self.weights and len(weights) != len(status):
            raise ValueError("the sweeps weigh nothing; return_weights is for the matching decoders")
        if not self.status and status.any():
            message = "some shots could not be decoded and got the zero correction; return_status=True tells which"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        flat, width = (overlaps, num_observables) if self.observables else (qubits, num_qubits)
        records = flat.reshape(len(status), (width + 7) // 8)
        bits = records if self.bit_packed else unpack(records, width)
        answer: list[Any] = [bits[0] if self.is_single else bits]
        if self.status:
            answer.append(Status(status[0]) if self.is_single else status)
        if self.weights:
            answer.append(float(weights[0]) if self.is_single else weights)
        if self.gaps:
            answer.append(gaps if self.is_single else gaps.reshape(len(status), num_observables))
        return tuple(answer) if len(answer) > 1 else answer[0]
