"""Draws the pictures of docs/concepts.md and the README's animation, into the folder that is given."""

import itertools
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pymatching
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from chromasweep import Code, Decoder, plot

COLORS = np.array(["#d62728", "#2ca02c", "#1f77b4", "#e6b800"])
RED, GREEN, BLUE = range(3)
ERROR, CORRECTION = "#bbbbbb", "#f4b6d2"

Edge = tuple[int, int]


def edges_of(simplices: Iterable[Iterable[int]]) -> set[Edge]:
    return {edge for simplex in simplices for edge in itertools.combinations(sorted(simplex), 2)}


def panels(*titles: str, height: float = 3.2) -> tuple[Figure, list[Axes]]:
    figure, row = plt.subplots(1, len(titles), figsize=(10, height), layout="constrained")
    for axes, title in zip(row, titles, strict=True):
        axes.set(aspect="equal")
        axes.set_title(title, size=10)
        axes.set_axis_off()
    return figure, list(row)


class Patch:
    """A disc of the `hexagonal` code's lattice, with an error of a few qubits in it."""

    def __init__(self) -> None:
        lattice = json.loads(Code("hexagonal", 12)._core.lattice_json())
        self.colors = np.array(lattice["colors"])
        places, simplices = np.array(lattice["coordinates"]), np.array(lattice["simplices"])
        # The coordinates may be sheared. This map makes the triangle in the middle, and so all of them, equilateral.
        middle = min(simplices, key=lambda one: np.abs(places[one] - places.mean(0)).sum())
        middle = middle[np.argsort(self.colors[middle])]
        sides = places[middle[1:]] - places[middle[0]]
        equilateral = np.array([[1, 0], [0.5, 0.75**0.5]])
        self.places = (places - places[middle[0]]) @ np.linalg.solve(sides, equilateral)
        self.triangles = [one for one in simplices.tolist() if np.linalg.norm(self.places[one], axis=1).max() < 3.7]
        self.error = [self.triangle_near(place) for place in ((-1.5, 0.3), (-1, 0.6), (1.5, -1.2))]
        self.violated = np.flatnonzero(np.bincount(np.ravel(self.error), minlength=len(places)) % 2)

    def triangle_near(self, place: tuple[float, float]) -> list[int]:
        return list(min(self.triangles, key=lambda one: float(np.linalg.norm(self.places[one].mean(0) - place))))

    def edges(self, colors: Iterable[int]) -> list[Edge]:
        return sorted(edge for edge in edges_of(self.triangles) if set(self.colors[list(edge)]) <= set(colors))

    def matched(self, color: int) -> list[Edge]:
        """A toric code's correction on the lattice that is restricted to red and this color."""
        graph = pymatching.Matching()
        for edge in self.edges((RED, color)):
            graph.add_edge(*edge)
        syndrome = np.zeros(graph.num_detectors, np.uint8)
        syndrome[[vertex for vertex in self.violated if self.colors[vertex] in (RED, color)]] = 1
        return [(min(pair), max(pair)) for pair in graph.decode_to_edges_array(syndrome).tolist()]

    def lifted(self, edges: list[Edge]) -> list[list[int]]:
        """At each red vertex, the fewest triangles whose sides at that vertex are its matched edges."""
        correction: list[list[int]] = []
        for vertex in {end for edge in edges for end in edge if self.colors[end] == RED}:
            star = [one for one in self.triangles if vertex in one]
            wanted = {end for edge in edges if vertex in edge for end in edge} - {vertex}
            for subset in (subset for size in range(7) for subset in itertools.combinations(star, size)):
                if (
                    set(np.flatnonzero(np.bincount(np.ravel([vertex, *np.ravel(subset)]).astype(int)) % 2)) - {vertex}
                    == wanted
                ):
                    correction += subset
                    break
        return correction

    def draw(self, axes: Axes, colors: Iterable[int] = (RED, GREEN, BLUE), with_syndrome: bool = True) -> None:
        edges = self.edges(colors)
        self.draw_edges(axes, edges, "0.7", 0.8)
        vertices = np.unique(edges)
        is_violated = np.isin(vertices, self.violated) & with_syndrome
        style: dict[str, Any] = {
            "s": np.where(is_violated, 150, 22),
            "linewidths": 1.8 * is_violated,
            "edgecolors": "k",
        }
        x, y = self.places[vertices].T
        axes.scatter(x, y, c=COLORS[self.colors[vertices]], zorder=4, **style)
        axes.set(xlim=(-3.9, 3.9), ylim=(-3.8, 3.8))

    def draw_edges(self, axes: Axes, edges: list[Edge], color: str, width: float) -> None:
        axes.add_collection(
            LineCollection(
                [self.places[list(edge)] for edge in edges], colors=color, linewidths=width, zorder=1 + (width > 1)
            )
        )

    def fill(self, axes: Axes, triangles: list[list[int]], color: str) -> None:
        axes.add_collection(PolyCollection([self.places[one] for one in triangles], facecolors=color, zorder=0))


def lattice(patch: Patch) -> Figure:
    figure, (usual, dual, error) = panels(
        "Qubits on vertices, checks on faces",
        "Qubits on triangles, checks on vertices",
        "Three errors and their syndrome",
    )
    for vertex in np.unique(patch.triangles):
        corners = np.array([patch.places[one].mean(0) for one in patch.triangles if vertex in one])
        if len(corners) == 6:
            corners = corners[np.argsort(np.arctan2(*(corners - patch.places[vertex]).T))]
            usual.fill(*corners.T, facecolor=COLORS[patch.colors[vertex]], edgecolor="k", alpha=0.55, linewidth=0.8)
            usual.scatter(corners[:, 0], corners[:, 1], s=12, c="k", zorder=3)
    usual.set(xlim=(-3.9, 3.9), ylim=(-3.8, 3.8))
    patch.draw(dual, with_syndrome=False)
    patch.draw(error)
    patch.fill(error, patch.error, ERROR)
    return figure


def restriction(patch: Patch) -> Figure:
    figure, (whole, *restricted) = panels("The syndrome", "Restricted to red and green", "Restricted to red and blue")
    patch.draw(whole)
    for axes, color in zip(restricted, (GREEN, BLUE), strict=True):
        patch.draw(axes, (RED, color))
        patch.draw_edges(axes, patch.matched(color), COLORS[color], 4)
    return figure


def lift(patch: Patch) -> Figure:
    figure, row = panels("Both toric corrections", "Lifted at the red vertices", "The error, for comparison")
    for axes, color in itertools.product(row[:2], (GREEN, BLUE)):
        patch.draw_edges(axes, patch.matched(color), COLORS[color], 4)
    for axes in row:
        patch.draw(axes)
    patch.fill(row[1], patch.lifted(patch.matched(GREEN) + patch.matched(BLUE)), CORRECTION)
    patch.fill(row[2], patch.error, ERROR)
    return figure


def bcc() -> Figure:
    """Two cubes of the lattice, with an error on one tetrahedron as each type of code sees it."""
    description = json.loads(Code("bcc", 4)._core.lattice_json())
    places, colors = np.array(description["coordinates"]), np.array(description["colors"])
    places = (places - places[0]) % np.ptp(description["periods"]) / (np.ptp(description["periods"]) / 4)
    shown = np.flatnonzero((places <= [2.01, 1.01, 1.01]).all(axis=1))
    edges = [edge for edge in edges_of(description["simplices"]) if np.isin(edge, shown).all()]
    error = min(one for one in description["simplices"] if np.isin(one, shown).all())
    figure = plt.figure(figsize=(10, 3.3), layout="constrained")
    for index, title in enumerate(("Type 1: an error violates four vertices", "Type 2: an error violates six edges")):
        axes: Any = figure.add_subplot(1, 2, index + 1, projection="3d", proj_type="ortho", computed_zorder=False)
        axes.add_collection3d(Line3DCollection(places[edges], colors="0.75", linewidths=0.7))
        faces = [places[list(face)] for face in itertools.combinations(error, 3)]
        axes.add_collection3d(Poly3DCollection(faces, facecolors="0.5", alpha=0.25))
        if index == 1:
            axes.add_collection3d(Line3DCollection(places[sorted(edges_of([error]))], colors="k", linewidths=2.5))
        is_violated = np.isin(shown, error) & (index == 0)
        style = {
            "s": np.where(is_violated, 170, 45),
            "linewidths": 1.8 * is_violated,
            "edgecolors": "k",
            "depthshade": False,
        }
        axes.scatter(*places[shown].T, c=COLORS[colors[shown]], zorder=5, **style)
        axes.set(xlim=(0, 2), ylim=(0, 1), zlim=(0, 1))
        axes.set_title(title, size=10)
        axes.set_box_aspect((2, 1, 1), zoom=1.45)
        axes.view_init(20, -108)
        for collection in axes.collections:
            collection.set_clip_on(False)
        axes.set_axis_off()
    return figure


def sweep() -> Figure:
    """The engine's own steps on a flat sheet of errors in the toric code on the cubic lattice."""
    code = Code("cubic", 7, family="toric")
    decoder = Decoder(code, "sweep", directions="fixed", backend="reference")
    segments = decoder.trace(np.zeros(code.num_checks, bool)).segments
    segments = (segments - segments.min()) / np.ptp(segments[0], axis=0).max()
    is_flat = (segments[:, :, 2] == 2).all(axis=1) & ((segments[:, :, :2] >= 1) & (segments[:, :, :2] <= 6)).all(
        axis=(1, 2)
    )
    is_inside = is_flat & ((segments[:, :, :2] >= 2) & (segments[:, :, :2] <= 5)).all(axis=(1, 2))
    error = is_inside.astype(int) @ code.checks == 4
    trace = decoder.trace(code.checks @ error % 2)
    figure, row = panels("The syndrome", "After one step", "After two steps", "After three steps", height=2.8)
    for step, axes in enumerate(row):
        axes.add_collection(LineCollection(list(segments[is_flat, :, :2]), colors="0.75", linewidths=0.8))
        axes.add_collection(LineCollection(list(segments[trace.lit[step], :, :2]), colors="k", linewidths=3))
        # A face that is flipped lies between two edges that are new, and its other corner has acted.
        now, then = (set(map(tuple, segments[trace.lit[one], :, :2].reshape(-1, 2))) for one in (step, step + 1))
        for x, y in now - then:
            if (x + 1, y + 1) in then:
                axes.fill([x, x + 1, x + 1, x], [y, y, y + 1, y + 1], color=CORRECTION, zorder=0)
                axes.plot(x, y, "o", color=COLORS[RED], markersize=8)
        axes.set(xlim=(0.9, 6.1), ylim=(0.9, 6.1))
    row[0].annotate("", (1.85, 1.85), (1.1, 1.1), arrowprops={"arrowstyle": "-|>", "color": "k", "linewidth": 1.5})
    return figure


def main(folder: Path) -> None:
    patch = Patch()
    figures = {
        "lattice": lattice(patch),
        "bcc": bcc(),
        "restriction": restriction(patch),
        "lift": lift(patch),
        "sweep": sweep(),
    }
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=90)
    code = Code("tetrahedral", 11)
    error = np.random.default_rng(1).random(code.num_qubits) < 0.07
    plot.animate(Decoder(code).trace(code.checks @ error % 2)).save(folder / "shot.gif", writer="pillow", dpi=80)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
