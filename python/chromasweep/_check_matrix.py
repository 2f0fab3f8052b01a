"""From another library's check matrices to a colex, and from its rows to ours."""

from __future__ import annotations

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from chromasweep._arrays import supports


def _first_rows(matrix: scipy.sparse.csr_array) -> dict[tuple[int, ...], int]:
    first: dict[tuple[int, ...], int] = {}
    for row, support in enumerate(supports(matrix)):
        if support:
            first.setdefault(support, row)
    return first


def simplices_of(vertex_checks: scipy.sparse.csr_array) -> tuple[list[int], NDArray[np.int64]]:
    """The rows that are vertices (each distinct one that is not empty), and each qubit's vertices."""
    rows = list(_first_rows(vertex_checks).values())
    if not rows:
        raise ValueError("the check matrix has no ones")
    by_qubit = vertex_checks[rows].T.tocsr()
    weights = np.diff(by_qubit.indptr)
    if len(odd := np.flatnonzero(weights != weights[0])):
        raise ValueError(
            f"qubit {odd[0]} is in {weights[odd[0]]} distinct checks and qubit 0 in {weights[0]}, "
            "but in a closed colex every qubit is in d+1 vertex checks"
        )
    return rows, by_qubit.indices.reshape(len(weights), -1).astype(np.int64)


def rows_of(ours: scipy.sparse.csr_array, theirs: scipy.sparse.csr_array) -> NDArray[np.int64]:
    """For each of our checks, the first of their rows that equals it."""
    if ours.shape[1] != theirs.shape[1]:
        raise ValueError(f"checks has {theirs.shape[1]} columns, but there are {ours.shape[1]} qubits")
    first = _first_rows(theirs)
    own = supports(ours)
    if extra := first.keys() - set(own):
        raise ValueError(f"row {min(first[support] for support in extra)} of checks is no check of this type of code")
    if missing := [support for support in own if support not in first]:
        raise ValueError(f"checks lacks the check on the qubits {list(missing[0])}")
    return np.array([first[support] for support in own])
