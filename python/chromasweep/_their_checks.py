"""From syndromes in the order of a user's own check matrix to syndromes of all our checks."""

from __future__ import annotations

import math

import scipy.sparse

from chromasweep._arrays import from_supports, supports


def first_rows(matrix: scipy.sparse.csr_array) -> dict[tuple[int, ...], int]:
    """Where each distinct row that is not empty first stands."""
    first: dict[tuple[int, ...], int] = {}
    for row, support in enumerate(supports(matrix)):
        if support:
            first.setdefault(support, row)
    return first


class _Span:
    """The sums of some rows. Sets of qubits and of rows are the bits of integers."""

    def __init__(self, rows: dict[tuple[int, ...], int]) -> None:
        self._by_top_qubit: dict[int, tuple[int, int]] = {}
        for support, row in rows.items():
            qubits, used = self._reduce(support)
            if qubits:
                self._by_top_qubit[qubits.bit_length()] = (qubits, used ^ 1 << row)

    def _reduce(self, support: tuple[int, ...]) -> tuple[int, int]:
        qubits, used = sum(1 << qubit for qubit in support), 0
        while pivot := self._by_top_qubit.get(qubits.bit_length()):
            qubits, used = qubits ^ pivot[0], used ^ pivot[1]
        return qubits, used

    def __contains__(self, support: tuple[int, ...]) -> bool:
        return not self._reduce(support)[0]

    def rows_adding_to(self, support: tuple[int, ...]) -> list[int]:
        qubits, used = self._reduce(support)
        if qubits:
            raise ValueError(f"checks lacks the check on the qubits {list(support)}, and no sum of its rows gives it")
        rows = []
        while used:
            rows.append(used.bit_length() - 1)
            used ^= 1 << rows[-1]
        return rows[::-1]


def sums_of_rows(ours: scipy.sparse.csr_array, theirs: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
    """For each of our checks, the first of their rows that equals it, or else those that add up to it."""
    if ours.shape[1] != theirs.shape[1]:
        raise ValueError(f"checks has {theirs.shape[1]} columns, but there are {ours.shape[1]} qubits")
    first = first_rows(theirs)
    own = supports(ours)
    if extra := first.keys() - set(own):
        checks = _Span(first_rows(ours))
        if strays := [first[support] for support in extra if support not in checks]:
            raise ValueError(f"row {min(strays)} of checks is no check of this type of code, and no sum of checks")
    span = _Span({} if first.keys() >= set(own) else first)
    sums = [[first[support]] if support in first else span.rows_adding_to(support) for support in own]
    return from_supports(sums, theirs.shape[0])


def rates_of_sums(sums: scipy.sparse.csr_array, rates: list[float]) -> list[float]:
    """How often each of our checks is wrong, given how often their rows are."""
    if len(rates) != sums.shape[1]:
        raise ValueError(f"q has {len(rates)} rates, but the code has {sums.shape[1]} checks")
    for row, rate in enumerate(rates):
        if not 0 <= rate <= 0.5:
            raise ValueError(f"q[{row}] is {rate}, but must be a probability from 0 to 0.5")
    return [(1 - math.prod(1 - 2 * rates[row] for row in rows)) / 2 for rows in supports(sums)]
