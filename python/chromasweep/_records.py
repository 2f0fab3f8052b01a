"""Between users' arrays and the library's packed records."""

from __future__ import annotations

import enum
import warnings

from chromasweep import _core
from chromasweep._arrays import Bits, pack, unpack
from chromasweep._code import Code


class Status(enum.IntEnum):
    """What became of a shot. One that is not OK gets the zero correction."""

    OK = 0
    TIMEOUT = 1
    #: No error has this syndrome. A decoder that cannot tell says TIMEOUT.
    INVALID = 2


def records_of(code: Code, bits: Bits) -> Bits:
    """Packs (shots, cycles, checks) in the library's order of checks."""
    if code._their_rows is not None:
        sums = code._their_rows @ bits.reshape(-1, bits.shape[2]).T
        bits = (sums.T & 1).reshape(len(bits), bits.shape[1], len(sums))
    return pack(bits.reshape(len(bits), bits.shape[1] * bits.shape[2]))


def answer_of(
    code: Code, result: _core.Corrections, observables: bool, bit_packed: bool, has_status: bool
) -> tuple[Bits, Bits]:
    qubits, overlaps, status = result
    if not has_status and status.any():
        message = "some shots could not be decoded and got the zero correction; return_status=True tells which"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    flat, width = (overlaps, code.num_logicals) if observables else (qubits, code.num_qubits)
    records = flat.reshape(len(status), (width + 7) // 8)
    return (records if bit_packed else unpack(records, width)), status
