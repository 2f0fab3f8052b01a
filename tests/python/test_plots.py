import dataclasses
import os
import subprocess
import sys

import pytest
from conftest import DATA
from PIL import Image

import chromasweep
from chromasweep import plot


def plot_command(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "chromasweep._plot_command", *arguments], capture_output=True, text=True
    )


def test_the_threshold_plot_shows_every_curve_and_the_fit():
    (fit,) = chromasweep.fit(DATA / "results.csv")
    (axes,) = plot.plot_threshold(DATA / "results.csv").axes
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["L = 4", "L = 6", "L = 8"]
    assert axes.lines[-1].get_xdata()[0] == pytest.approx(100 * fit["threshold"])
    assert len(axes.child_axes[0].lines) == 3


@pytest.mark.parametrize("draw", [plot.plot_threshold, plot.plot_cycles])
def test_legends_and_insets_are_in_the_picture_and_cover_no_data(draw):
    figure = draw(DATA / "results.csv")
    figure.draw_without_rendering()
    (axes,) = figure.axes
    for box in [part.get_tightbbox() for part in (axes.get_legend(), *axes.child_axes)]:
        assert not box.overlaps(axes.bbox)
        assert all(figure.bbox.contains(*corner) for corner in box.corners())


def test_names_stay_text_and_a_missing_threshold_is_said():
    points = chromasweep.run({"sizes": [4], "noise": {"p": 0.0}, "max_shots": 10})
    figure = plot.plot_threshold([dataclasses.replace(point, decoder=r"$\oops$") for point in points])
    figure.savefig("plot.png")
    assert figure.axes[0].get_title().startswith(r"$\oops$")
    assert figure.axes[0].get_legend().get_title().get_text() == "no threshold in range"


def test_the_command_saves_each_picture():
    assert plot_command("cycles", DATA / "results.csv").returncode == 0
    assert Image.open("cycles.png").width > 500
    assert plot_command("shot", "--size", "4", "--p", "0.05").returncode == 0
    assert Image.open("shot.gif").n_frames > 2


def test_the_command_refuses_bad_input():
    result = plot_command("threshold", DATA / "config.json")
    assert (result.returncode, "not a results file" in result.stderr) == (2, True)
    assert not os.listdir()
