"""From another library's matrix of vertex checks to a colex: its colors, its boundaries and the checks it left out."""

from __future__ import annotations

import dataclasses
import heapq
import re
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from chromasweep._arrays import supports
from chromasweep._their_checks import first_rows

_MOST_COLORS = 7


@dataclasses.dataclass(frozen=True)
class Colex:
    #: The first vertices are these rows of the matrix. The others have none.
    rows: list[int]
    #: (qubits, colors): each qubit's vertices.
    simplices: NDArray[np.int64]
    boundaries: list[int]

    def lattice(self, coordinates: NDArray[np.float64] | None, periods: Any, directions: Any) -> dict[str, Any]:
        """The content of a lattice file. `coordinates` has a point for each row of the matrix."""
        points = None if coordinates is None else self._points(coordinates[self.rows], periods)
        return {
            "simplices": np.sort(self.simplices),
            "boundaries": self.boundaries,
            "coordinates": points,
            "periods": periods,
            "directions": directions,
        }

    def _points(self, known: NDArray[np.float64], periods: Any) -> NDArray[np.float64]:
        """A vertex without a row lies amid its neighbors. For a boundary, that is on its side of the middle."""
        points = list(known)
        for vertex in range(len(known), self.simplices.max() + 1):
            star = self.simplices[(self.simplices == vertex).any(axis=1)]
            around = known[np.unique(star[star < len(known)])]
            if periods is not None and np.shape(periods) == (known.shape[1],) * 2:
                around = _gathered(around, np.asarray(periods, float))
            points.append(around.mean(axis=0))
        return np.array(points)

    def in_their_terms(self, refusal: str) -> str:
        def vertex(number: str) -> str:
            return f"row {self.rows[int(number)]}" if int(number) < len(self.rows) else "a missing row"

        def face(match: re.Match[str]) -> str:
            return f"its overlap of {' and '.join(map(vertex, match[1].split(',')))} has {match[2]} qubits, not 2"

        refusal = re.sub(r"its face \[([\d,]+)\] is in (\d+) simplices.*", face, refusal)
        refusal = re.sub(r"simplex (\d+)(?: \[[\d,]+\])?", r"qubit \1", refusal)
        refusal = re.sub(r"vertices (\d+) and (\d+)", lambda m: f"{vertex(m[1])} and {vertex(m[2])}", refusal)
        return re.sub(r"vertex (\d+)", lambda match: vertex(match[1]), refusal).replace("simplices", "qubits")


def _gathered(points: NDArray[np.float64], periods: NDArray[np.float64]) -> NDArray[np.float64]:
    """The images of a cluster of points that lie together, cutting each axis of the torus at the widest gap."""
    fractions = points @ np.linalg.pinv(periods) % 1
    ordered = np.sort(fractions, axis=0)
    widest = np.diff(ordered, axis=0, append=ordered[:1] + 1).argmax(axis=0)
    return np.asarray((fractions + (fractions <= ordered[widest, range(len(widest))])) @ periods)


def _color(checks: scipy.sparse.csr_array, rows: list[int], count: int) -> NDArray[np.int64]:
    """Gives overlapping rows different colors, always going on with the row that has the least choice."""
    weights = checks.astype(np.int32)
    neighbors = supports(weights @ weights.T)
    colors = np.full(len(rows), -1)
    taken: list[set[int]] = [set() for _ in rows]
    deepest = checks[:, [weights.sum(axis=0).argmax()]].nonzero()[0].tolist()
    waiting = [(-count, row) for row in deepest] + [(0, row) for row in range(len(rows))]
    heapq.heapify(waiting)
    while waiting:
        _, row = heapq.heappop(waiting)
        if colors[row] >= 0:
            continue
        if len(taken[row]) == count:
            raise ValueError(
                f"H is no color code: its rows do not split into {count} colors whose rows share no qubit; "
                f"row {rows[row]} overlaps rows of all of them"
            )
        colors[row] = color = min(set(range(count)) - taken[row])
        for other in neighbors[row]:
            if colors[other] < 0 and color not in taken[other]:
                taken[other].add(color)
                heapq.heappush(waiting, (-len(taken[other]), other))
    return colors


def colex_of(matrix: scipy.sparse.csr_array) -> Colex:
    """Each distinct row is a vertex. The qubits that lack a color make one more vertex for each of their patches."""
    if not (rows := list(first_rows(matrix).values())):
        raise ValueError("H has no ones")
    checks = matrix[rows]
    depth = checks.astype(np.int32).sum(axis=0)
    if depth.min() == 0:
        raise ValueError(f"H is no color code: qubit {depth.argmin()} is in no row")
    if (count := int(depth.max())) < 3:
        raise ValueError(
            f"H is no color code, in which most qubits are in 3 or more rows: none is in more than {count}, "
            "as in a toric or surface code"
        )
    if count > _MOST_COLORS:
        raise ValueError(
            f"H is no color code: qubit {depth.argmax()} is in {count} distinct rows, "
            f"past the limit of {_MOST_COLORS}. "
            "H must hold the vertex checks themselves, not sums of them"
        )
    colors = _color(checks, rows, count)
    simplices = np.full((len(depth), count), -1)
    row_of, qubit_of = checks.nonzero()
    simplices[qubit_of, colors[row_of]] = row_of

    # The rows of any two colors have the same sum. So if one color is whole, a lone patch is a sum of rows.
    is_one_whole = (simplices >= 0).all(axis=0).any()
    vertices = len(rows)
    boundaries: list[int] = []
    for color in range(count):
        if len(lacking := np.flatnonzero(simplices[:, color] < 0)) == 0:
            continue
        touched = checks[:, lacking].astype(np.int32)
        patches, patch_of = connected_components(touched.T @ touched, directed=False)
        simplices[lacking, color] = vertices + patch_of
        if patches > 1 or not is_one_whole:
            boundaries += range(vertices, vertices + patches)
        vertices += patches
    return Colex(rows, simplices, boundaries)
