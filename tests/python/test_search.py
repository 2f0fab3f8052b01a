"""`threshold`, and "p": "auto"."""

import json
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, cli, totals, write_config

import chromasweep

SQUARE = ["--lattice", "square", "--family", "toric", "--sizes", "6,10,14", "--seed", 1]


def search(lattice, sizes, noise=(), **keys):
    config = {"code": lattice, "sizes": sizes, "noise": {"p": "auto", **dict(noise)}, "seed": 1, **keys}
    return chromasweep.run(config)


@pytest.mark.parametrize(
    ("code", "sizes", "noise", "known"),
    [
        ({"lattice": "square", "family": "toric"}, [8, 12, 16], {}, 0.103),
        ({"lattice": "square", "family": "toric"}, [5, 9], {"q": "p", "cycles": "L"}, 0.030),
        ({"lattice": "bcc", "type": 1}, [4, 8], {}, 0.009),
    ],
)
def test_it_finds_a_known_threshold_to_the_precision_asked_for(code, sizes, noise, known):
    points = search(code, sizes, noise, precision=0.015)
    [fit] = chromasweep.fit(points)
    assert fit["threshold"] == pytest.approx(known, rel=0.12)
    assert fit["threshold_error"] <= 0.015 * fit["threshold"]
    assert all(float(f"{point.json_metadata['p']:.3g}") == point.json_metadata["p"] for point in points)


def test_its_points_are_those_of_a_config_and_the_same_on_any_backend():
    found = totals(cli("threshold", *SQUARE, "--precision", 0.03).stdout.decode())
    for where in (["--threads", 1], ["--threads", 3], ["--backend", "reference"]):
        assert totals(cli("threshold", *SQUARE, "--precision", 0.03, *where).stdout.decode()) == found
    metadata, counts = max(found.items(), key=lambda point: point[1]["shots"])
    point = json.loads(metadata)
    code = {"lattice": "square", "family": "toric"}
    config = write_config(code=code, sizes=point["size"], noise={"p": point["p"]}, max_shots=counts["shots"])
    assert totals(cli("run", config).stdout.decode()) == {metadata: counts}


def test_it_resumes_to_the_counts_of_an_undisturbed_search():
    cli("threshold", *SQUARE, "--precision", 0.01, "--out", "whole.csv")
    whole = Path("whole.csv").read_text()
    lines = whole.splitlines(keepends=True)
    for kept in (5, len(lines) - 7, len(lines)):
        Path("part.csv").write_text("".join(lines[:kept]))
        cli("threshold", *SQUARE, "--precision", 0.01, "--out", "part.csv")
        assert totals(Path("part.csv").read_text()) == totals(whole)


def test_it_takes_the_same_points_under_mpi(mpirun):
    command = [*mpirun, "2", PROGRAM, "threshold", *map(str, SQUARE), "--precision", "0.03", "--out", "ranks.csv"]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert totals(Path("ranks.csv").read_text()) == totals(
        cli("threshold", *SQUARE, "--precision", 0.03).stdout.decode()
    )


def test_without_a_threshold_it_ends_and_says_why():
    with pytest.warns(UserWarning, match="ended without a threshold.*not clearly better"):
        points = search({"lattice": "cubic", "family": "toric"}, [4, 8], decoder={"max_steps": 1})
    assert chromasweep.fit(points)[0]["threshold"] is None


def test_max_shots_bounds_each_point():
    with pytest.warns(UserWarning, match="max_shots is reached"):
        points = search({"lattice": "square", "family": "toric"}, [6, 14], precision=0.001, max_shots=3000)
    assert max(point.shots for point in points) == 3000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--sizes", "4"], "two sizes or more"),
        (["--sizes", "4,x"], "sizes[1]"),
        (["--sizes", "4,6", "--precision", 5], "precision is 5"),
        (["--sizes", "4,6", "--decoder", '{}, "seed": 1'], "--decoder"),
        (["--sizes", "4,6", "--correlated"], "needs noise.pauli"),
    ],
)
def test_bad_usage_is_refused(arguments, message):
    assert message in cli("threshold", "--lattice", "bcc", *arguments, status=2).stderr


def test_it_finds_a_crossing_where_few_shots_fail():
    points = search({"lattice": "tetrahedral"}, [7, 11], {"q": "p", "cycles": "L"}, precision=0.03)
    [fit] = chromasweep.fit(points)
    assert 0.017 < fit["threshold"] < 0.024


def test_even_and_odd_sizes_are_not_compared():
    square = ["--lattice", "square", "--family", "toric", "--seed", 1]
    assert "even and odd" in cli("threshold", *square, "--sizes", "4,5", status=2).stderr
    config = {"code": {"lattice": "square", "family": "toric"}, "max_shots": 4000, "seed": 1}
    points = chromasweep.run({**config, "sizes": [5, 6, 9], "noise": {"p": [0.07, 0.085, 0.1, 0.115, 0.13]}})
    [fit] = chromasweep.fit(points)
    assert fit["sizes_left_out"] == [6]
    assert fit["threshold"] == pytest.approx(0.103, rel=0.1)


def test_it_takes_a_lattice_file_for_each_size():
    for size in (4, 6):
        cli("export", "--lattice", "bcc", "--size", size, "--out", size)
    words = ["threshold", "--precision", 0.03, "--seed", 1, "--lattice"]
    cli(*words, "4/lattice.json", "6/lattice.json", "--out", "files.csv")
    [fit] = chromasweep.fit("files.csv")
    assert fit["threshold"] == pytest.approx(0.18, rel=0.12)
    assert "list a lattice file for each" in cli(*words, "4/lattice.json", status=2).stderr
    assert "two files have the size 4" in cli(*words, "4/lattice.json,4/lattice.json", status=2).stderr
