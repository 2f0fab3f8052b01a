"""Results of other tools, whose metadata we did not choose."""

import json
import math

import pytest
from conftest import cli

import chromasweep
from chromasweep import _study, plot


def planted(metadata_of, threshold=0.1, sizes=(3, 5, 9, 15)):
    points = []
    for d in sizes:
        for p in (0.08, 0.09, 0.10, 0.11, 0.12):
            errors = round(1e5 / (1 + math.exp(1.2 - 12 * (p - threshold) * d ** (2 / 3))))
            metadata = {"p": p, **metadata_of(d, p)}
            points.append(chromasweep.Point(100000, errors, 0, 1.0, "theirs", json.dumps(metadata), metadata, {}))
    return points


@pytest.mark.parametrize(
    ("metadata_of", "shared"),
    [
        (lambda d, p: {"d": d, "r": 4 * d, "q": d * d + 1, "c": "code_488"}, {"r": "4L", "q": "*", "c": "code_488"}),
        (lambda d, p: {"distance": d, "rounds": d + 1.0, "eta": 0.5}, {"rounds": "*", "eta": 0.5}),
        (lambda d, p: {"d": d, "path": f"é/d={d},p={p:.1e},n={d**3}.stim"}, {"path": "é/d=L,p=p,n=*.stim"}),
        (lambda d, p: {"d": d, "shape": [d, 2 * d, "x"]}, {"shape": '[L,2L,"x"]'}),
    ],
)
def test_what_follows_from_the_size_splits_no_family(metadata_of, shared):
    (fit,) = chromasweep.fit(planted(metadata_of))
    assert fit["metadata"] == shared
    assert fit["threshold"] == pytest.approx(0.1, abs=0.001)


def test_families_that_differ_in_their_rounds_stay_apart():
    thresholds = {"L": 0.09, "3L": 0.1, 9: 0.11}
    points = [
        point
        for rounds, threshold in zip((lambda d: d, lambda d: 3 * d, lambda d: 9), thresholds.values(), strict=True)
        for point in planted(
            lambda d, p, rounds=rounds: {"d": d, "r": rounds(d), "q": d * d}, threshold, (5, 7, 15, 21)
        )
    ]
    found = {one["metadata"]["r"]: one["threshold"] for one in chromasweep.fit(points)}
    assert found == pytest.approx(thresholds, abs=0.001)


def test_points_of_one_size_that_differ_are_never_added_up():
    points = [point for extra in (1, 2) for point in planted(lambda d, p, extra=extra: {"d": d, "n": d * d + extra})]
    assert {point["shots"] for one in chromasweep.fit(points) for point in one["points"]} == {100000}


def test_a_size_key_and_ignored_keys_serve_the_rest():
    points = planted(lambda d, p: {"width": d, "run": "abcdefghijklmnop"[d]})
    with pytest.warns(UserWarning, match="size_key"):
        assert chromasweep.fit(points) == []
    assert len(chromasweep.fit(points, size_key="width")) == 4
    result = cli("fit", "-", "--json", "--size_key", "width", "--ignore", "run,absent", input=_study._as_csv(points))
    assert json.loads(result.stdout) == chromasweep.fit(points, size_key="width", ignore=["run"])
    assert [one["sizes"] for one in json.loads(result.stdout)] == [[3, 5, 9, 15]]
    assert 'ignoring "absent" has no effect' in result.stderr


def test_a_plot_of_many_families_shows_those_with_a_threshold():
    points = [
        point
        for i in range(40)
        for point in planted(lambda d, p, i=i: {"d": d, "variant": i, "name": "long " * 99}, 0.1 if i == 39 else 0.2)
    ]
    with pytest.warns(UserWarning, match="12 of 40 families"):
        figure = plot.plot_threshold(points)
    assert (len(figure.axes), figure.axes[0].get_title()) == (12, "theirs, variant = 39")
    assert len(plot.plot_threshold(points, match="variant=17").axes) == 1
