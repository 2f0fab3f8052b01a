"""The animation of one shot under a local decoder."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.animation import FuncAnimation
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from chromasweep._decoder import Trace
from chromasweep._records import Status

_COLOR_LETTERS = "RGBYPQS"
_FRAMES_HELD_AT_THE_END = 3
#: A larger lattice would only be a gray area.
_MOST_CHECKS_DRAWN = 20_000
#: Where x, y and z point on the screen. Drawing flat is several times as fast as matplotlib's 3D axes.
_VIEW = np.array([[0.87, -0.25], [0.5, 0.43], [0.0, 0.87]])


def _on_screen(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return points if points.shape[-1] == 2 else points[..., :3] @ _VIEW


def _box_around(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The edges of the bounding box."""
    points = points.reshape(-1, points.shape[-1])[:, :3]
    corners = list(itertools.product(*zip(points.min(0), points.max(0), strict=True)))
    return np.array([pair for pair in itertools.combinations(corners, 2) if np.not_equal(*pair).sum() == 1])


def _shades_of(trace: Trace, field: str, entry: int | None) -> NDArray[np.uint32]:
    if field not in trace.fields:
        raise ValueError(f'the trace has no field "{field}", but {", ".join(trace.fields) or "none"}')
    values = np.atleast_3d(trace.fields[field].values)
    if entry is not None and not 0 <= entry < values.shape[2]:
        raise ValueError(f'the field "{field}" has no entry {entry}, but only {values.shape[2]}')
    shades: NDArray[np.uint32] = values.min(axis=2) if entry is None else values[:, :, entry]
    return shades


def animate(
    trace: Trace, seconds_per_step: float = 0.35, *, field: str | None = None, entry: int | None = None
) -> FuncAnimation:
    """Shows each restricted syndrome in a panel of its own, over its lattice, in at most three dimensions.

    `field` names a field of an automaton, which shades its sites. Of one with a count, `entry` says which to show, and
    by default the least is shown.

    Examples:
        >>> from chromasweep import Code, Decoder, plot
        >>> code = Code("tetrahedral", 5)
        >>> trace = Decoder(code).trace(code.checks.toarray()[:, 30])
        >>> plot.animate(trace).save("shot.gif", writer="pillow")
    """
    if not np.ptp(trace.segments, (0, 1)).any():
        raise ValueError('the lattice has no coordinates, so there is nothing to draw; give "coordinates" in its file')
    shades = None if field is None else _shades_of(trace, field, entry)
    are_points = np.array_equal(trace.segments[:, 0], trace.segments[:, 1])
    restrictions = np.unique(trace.restriction)
    columns = min(3, len(restrictions))
    rows = -(-len(restrictions) // columns)
    figure = plt.figure(figsize=(3.2 * columns, 3.3 * rows + 0.2))
    figure.subplots_adjust(0.01, 0.01, 0.99, 1 - 0.15 / rows, 0.03, 0.1)
    # A line of almost no length with round ends is a dot.
    segments = _on_screen(trace.segments) + are_points * np.array([[0, 0], [1e-3, 0]])
    panels, shaded = [], []
    for index, colors in enumerate(restrictions):
        axes = figure.add_subplot(rows, columns, index + 1, aspect="equal")
        axes.set_axis_off()
        axes.add_collection(LineCollection(list(_on_screen(_box_around(trace.segments))), colors="0.8", linewidths=0.7))
        axes.autoscale_view()
        axes.set_title("".join(letter for bit, letter in enumerate(_COLOR_LETTERS) if colors >> bit & 1), y=0.98, pad=0)
        own = trace.restriction == colors
        spacing = 170 / own.sum() ** (1 / min(3, trace.segments.shape[2]))
        if field is None and own.sum() <= _MOST_CHECKS_DRAWN:
            # Each check is drawn faintly. The more of them lie behind one another, the fainter.
            alpha = 0.6 if trace.segments.shape[2] == 2 else min(0.5, spacing / 55)
            width = min(3, 0.25 * spacing) if are_points else 0.4
            lattice = LineCollection(
                list(segments[own]), colors="0.55", alpha=alpha, linewidths=width, capstyle="round"
            )
            axes.add_collection(lattice, autolim=False)
        if field is not None and shades is not None:
            sites = trace.fields[field].restriction == colors
            x, y = _on_screen(trace.fields[field].positions[sites]).T
            size = spacing**2 if trace.segments.shape[2] == 2 else 12
            dots = axes.scatter(
                x, y, s=size, c=shades[0, sites], marker="s", cmap="Greys_r", vmin=0, vmax=1.1 * shades.max() + 1, lw=0
            )
            shaded.append((dots, shades[:, sites]))
        lines = LineCollection(
            [], colors=f"C{index}", linewidths=min(9, 0.7 * spacing) if are_points else 1.1, capstyle="round", zorder=3
        )
        axes.add_collection(lines, autolim=False)
        panels.append((lines, own))
    last = len(trace.lit) - 1

    def draw(frame: int) -> list[Any]:
        step = min(frame, last)
        for lines, own in panels:
            lines.set_segments(list(segments[trace.lit[step] & own]))
        for dots, values in shaded:
            dots.set_array(values[step])
        ending = ", timed out" if step == last and trace.status != Status.OK else ""
        figure.suptitle(f"step {step}: {trace.lit[step].sum()} violated checks{ending}")
        return [artist for artist, _ in (*panels, *shaded)]

    return FuncAnimation(figure, draw, frames=last + 1 + _FRAMES_HELD_AT_THE_END, interval=1000 * seconds_per_step)
