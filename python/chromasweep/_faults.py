"""The faults of one shot of a memory experiment."""

from __future__ import annotations

import dataclasses
import re

import numpy as np
import scipy.sparse

from chromasweep._arrays import Bits

#: A cycle, and a qubit or a check.
Place = tuple[int, int]


@dataclasses.dataclass(frozen=True)
class Faults:
    """The faults of one shot in one sector. `Decoder.trace` takes it."""

    cycles: int
    #: The flipped qubits, each as (cycle, qubit).
    qubits: tuple[Place, ...]
    #: The wrong measurements, each as (cycle, check).
    measurements: tuple[Place, ...]
    #: The erased qubits, each as (cycle, qubit).
    erasures: tuple[Place, ...]
    #: With Pauli noise, those of `Code.other` in the same shot.
    other: Faults | None = None

    @classmethod
    def _from_words(cls, words: str, cycles: int, has_other: bool) -> Faults:
        faults = re.findall(r"([EM]?)([XYZ]?)(\d+)@(\d+)", words)

        def places(kinds: tuple[str, ...], paulis: tuple[str, ...]) -> list[Place]:
            return [
                (int(cycle), int(index)) for kind, pauli, index, cycle in faults if kind in kinds and pauli in paulis
            ]

        def sector(pauli: str, other: Faults | None) -> Faults:
            flips, erased = places(("", "E"), (pauli, "Y")), places(("E",), ("", "X", "Y", "Z"))
            return cls(cycles, tuple(flips), tuple(places(("M",), (pauli,))), tuple(erased), other)

        return sector("X", sector("Z", None) if has_other else None)

    def _records(self, checks: scipy.sparse.csr_array) -> tuple[Bits, Bits]:
        """The measured syndromes and the erased qubits, with a row for each cycle."""

        def rows(places: tuple[Place, ...], width: int) -> Bits:
            bits = np.zeros((self.cycles, width), np.uint8)
            for cycle, index in places:
                if not (0 <= cycle < self.cycles and 0 <= index < width):
                    raise ValueError(f"the fault at {(cycle, index)} is outside this code; is it of another one?")
                bits[cycle, index] ^= 1
            return bits

        errors = np.bitwise_xor.accumulate(rows(self.qubits, checks.shape[1]))
        syndromes = (checks @ errors.T).T % 2 ^ rows(self.measurements, checks.shape[0])
        return syndromes, rows(self.erasures, checks.shape[1])
