"""The animation of one shot's loops under the sweep."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.animation import FuncAnimation
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from chromasweep._decoder import Trace
from chromasweep._records import Status

_COLOR_LETTERS = "RGBYPQS"
_FRAMES_HELD_AT_THE_END = 3


def animate(trace: Trace, seconds_per_step: float = 0.35) -> FuncAnimation:
    """Shows each restricted syndrome in a panel of its own. Past three dimensions, it draws the first three."""
    restrictions = np.unique(trace.restriction)
    columns = min(3, len(restrictions))
    rows = -(-len(restrictions) // columns)
    figure = plt.figure(figsize=(3.2 * columns, 3.3 * rows + 0.2))
    figure.subplots_adjust(0, 0, 1, 1 - 0.15 / rows, 0, 0.1)
    segments = trace.segments[..., :3]
    limits = dict(
        zip(("xlim", "ylim", "zlim"), zip(segments.min((0, 1)), segments.max((0, 1)), strict=True), strict=True)
    )
    panels = []
    for index, colors in enumerate(restrictions):
        axes: Any = figure.add_subplot(rows, columns, index + 1, projection="3d")
        axes.set(xticks=[], yticks=[], zticks=[], **limits)
        axes.set_box_aspect(np.ptp(segments, (0, 1)))
        axes.set_title("".join(letter for bit, letter in enumerate(_COLOR_LETTERS) if colors >> bit & 1), pad=0)
        lines = Line3DCollection(segments[:1], colors=f"C{index}", linewidths=1.1, capstyle="round")
        axes.add_collection3d(lines, autolim=False)
        panels.append((lines, trace.restriction == colors))
    last = len(trace.lit) - 1

    def draw(frame: int) -> list[Any]:
        step = min(frame, last)
        for lines, own in panels:
            lines.set_segments(list(segments[trace.lit[step] & own]))
        ending = ", timed out" if step == last and trace.status != Status.OK else ""
        figure.suptitle(f"step {step}: {trace.lit[step].sum()} lit edges{ending}")
        return [lines for lines, _ in panels]

    return FuncAnimation(figure, draw, frames=last + 1 + _FRAMES_HELD_AT_THE_END, interval=1000 * seconds_per_step)
