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
#: Where x, y and z point on the screen. Drawing flat is several times as fast as matplotlib's 3D axes.
_VIEW = np.array([[0.87, -0.25], [0.5, 0.43], [0.0, 0.87]])


def _on_screen(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return points if points.shape[-1] == 2 else points[..., :3] @ _VIEW


def _box_around(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The edges of the bounding box."""
    points = points.reshape(-1, points.shape[-1])[:, :3]
    corners = list(itertools.product(*zip(points.min(0), points.max(0), strict=True)))
    return np.array([pair for pair in itertools.combinations(corners, 2) if np.not_equal(*pair).sum() == 1])


def animate(trace: Trace, seconds_per_step: float = 0.35) -> FuncAnimation:
    """Shows each restricted syndrome in a panel of its own. Past three dimensions, it draws the first three."""
    restrictions = np.unique(trace.restriction)
    columns = min(3, len(restrictions))
    rows = -(-len(restrictions) // columns)
    figure = plt.figure(figsize=(3.2 * columns, 3.3 * rows + 0.2))
    figure.subplots_adjust(0.01, 0.01, 0.99, 1 - 0.15 / rows, 0.03, 0.1)
    segments = _on_screen(trace.segments)
    panels = []
    for index, colors in enumerate(restrictions):
        axes = figure.add_subplot(rows, columns, index + 1, aspect="equal")
        axes.set_axis_off()
        axes.add_collection(LineCollection(list(_on_screen(_box_around(trace.segments))), colors="0.8", linewidths=0.7))
        axes.autoscale_view()
        axes.set_title("".join(letter for bit, letter in enumerate(_COLOR_LETTERS) if colors >> bit & 1), y=0.98, pad=0)
        lines = LineCollection([], colors=f"C{index}", linewidths=1.1, capstyle="round")
        axes.add_collection(lines, autolim=False)
        panels.append((lines, trace.restriction == colors))
    last = len(trace.lit) - 1

    def draw(frame: int) -> list[Any]:
        step = min(frame, last)
        for lines, own in panels:
            lines.set_segments(list(segments[trace.lit[step] & own]))
        ending = ", timed out" if step == last and trace.status != Status.OK else ""
        figure.suptitle(f"step {step}: {trace.lit[step].sum()} violated checks{ending}")
        return [lines for lines, _ in panels]

    return FuncAnimation(figure, draw, frames=last + 1 + _FRAMES_HELD_AT_THE_END, interval=1000 * seconds_per_step)
