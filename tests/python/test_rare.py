"""Rare failures, beside exact sums and direct sampling."""

import csv
import itertools
import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import stim
from conftest import DATA, PROGRAM, cli, failures, write_config

import chromasweep
from chromasweep import Code, Decoder, plot

pytestmark = pytest.mark.filterwarnings("error")


def study(lattice, size, noise, **keys):
    return {"code": {"lattice": lattice}, "sizes": size, "noise": noise, "seed": 1, **keys}


def exact(decoder, p, most_weight):
    """The failure rate from all errors up to a weight, and the least weight that fails."""
    n = decoder.code.num_qubits
    counts = [
        failures(decoder, np.eye(n, dtype=np.uint8)[list(itertools.combinations(range(n), weight)),].sum(axis=1)).sum()
        for weight in range(1, most_weight + 1)
    ]
    return sum(count * p**w * (1 - p) ** (n - w) for w, count in enumerate(counts, 1)), 1 + np.flatnonzero(counts)[0]


@pytest.mark.parametrize(("lattice", "size", "name"), [("tetrahedral", 3, "sweep"), ("triangular", 5, "concatenated")])
def test_small_codes_get_their_exact_rate_and_lightest_weight(lattice, size, name):
    code = Code(lattice, size)
    decoder = Decoder(code, name, p=None if name == "sweep" else 1e-5)
    rate, weight = exact(decoder, 1e-5, 5)
    [estimate] = chromasweep.rare(study(lattice, size, {"p": 1e-5}))
    assert estimate.low < estimate.rate < estimate.high < 2 * estimate.low
    assert (estimate.rate / rate, estimate.lightest_weight) == (pytest.approx(1, abs=0.2), weight)
    error = np.isin(np.arange(code.num_qubits), [qubit for _, qubit in estimate.lightest.qubits]).astype(np.uint8)
    assert (error.sum(), failures(decoder, error[None])[0]) == (weight, True)


def test_the_interval_holds_the_exact_rate_nineteen_times_in_twenty():
    rate, _ = exact(Decoder(Code("tetrahedral", 3)), 1e-5, 5)
    estimates = [chromasweep.rare(study("tetrahedral", 3, {"p": 1e-5}), seed=seed)[0] for seed in range(40)]
    assert sum(one.low <= rate <= one.high for one in estimates) >= 34


@pytest.mark.parametrize(
    "config",
    [
        study("tetrahedral", 5, {"p": 0.012, "q": 0.02, "cycles": 4}),
        study("triangular", 5, {"p": 0.002, "erasure": 0.08}),
        study("tetrahedral", 3, {"p": 0.01, "erasure": 0.05, "cycles": 2}, decoder="belief-sweep"),
        study("triangular", 3, {"p": 0.006, "pauli": [1, 2, 3]}, correlated=True),
    ],
)
def test_it_agrees_with_direct_sampling(config):
    [estimate] = chromasweep.rare(config, populations=4)
    [point] = chromasweep.run({**config, "max_shots": 1e7, "max_errors": 300})
    assert (estimate.rate < 0.01, point.errors >= 300) == (True, True)
    assert estimate.rate == pytest.approx(point.errors / point.shots, rel=0.25)


def test_a_model_agrees_with_stim_and_its_lightest_errors_fail():
    text = (DATA / "model.dem").read_text()
    whole, tenth = chromasweep.rare_on_model(text, scales=[1, 0.1], seed=1)
    model = stim.DetectorErrorModel(text.replace("(0.0", "(0.00"))
    events, flips, _ = model.compile_sampler(seed=1).sample(2_000_000, bit_packed=True)
    decoder = Decoder.from_detector_error_model(model)
    direct = (decoder.decode_batch(events, bit_packed_shots=True) != flips).mean()
    assert whole.rate > 50 * tenth.rate == pytest.approx(50 * direct, rel=0.25)
    happened = np.isin(np.arange(model.num_errors), tenth.lightest)[None]
    events, flips, _ = model.compile_sampler().sample(1, recorded_errors_to_replay=happened)
    assert (happened.sum(), (decoder.decode_batch(events) != flips).all()) == (2, True)


@pytest.mark.parametrize("noise", [{"p": 1e-3}, {"p": 1e-3, "q": "p", "cycles": 3}])
def test_the_lightest_failure_can_be_traced(noise):
    [estimate] = chromasweep.rare(study("tetrahedral", 5, noise), populations=2)
    faults = estimate.lightest
    assert len(faults.qubits) + len(faults.measurements) == estimate.lightest_weight
    trace = Decoder(Code("tetrahedral", 5)).trace(faults)
    assert trace.lit[0].any()
    with pytest.raises(ValueError, match="outside this code"):
        Decoder(Code("tetrahedral", 3)).trace(chromasweep.Faults(1, ((0, 64),), (), ()))


def test_estimates_do_not_depend_on_where_they_are_made():
    config = study("tetrahedral", 3, {"p": 0.01, "q": 0.01, "cycles": 2})
    found = [
        chromasweep.rare(config, populations=2, **where)[0] for where in ({"threads": 1}, {"backend": "reference"})
    ]
    assert (found[0].rates, found[0].lightest) == (found[1].rates, found[1].lightest)


def rows_of(path, **dialect):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file, **dialect))


def test_finished_populations_outlast_an_interruption():
    config = write_config(**study("tetrahedral", 5, {"p": [1e-3, 1e-4]}))
    cli("rare", config, "--out", "whole.csv")
    process = subprocess.Popen(
        [PROGRAM, "rare", config, "--out", "part.csv", "--populations", "1000"], stderr=subprocess.PIPE, text=True
    )
    while not Path("part.csv").exists() or not Path("part.csv").stat().st_size:
        time.sleep(0.005)
    assert "another run is writing" in cli("rare", config, "--out", "part.csv", status=2).stderr
    process.send_signal(signal.SIGINT)
    assert "the same command resumes" in process.communicate()[1]
    assert "resuming" in cli("rare", config, "--out", "part.csv").stderr
    for whole, part in zip(rows_of("whole.csv"), rows_of("part.csv"), strict=True):
        rates = [[one["rate"] for one in json.loads(row["json_populations"])][:8] for row in (whole, part)]
        assert rates[0] == rates[1]


def test_a_file_that_a_spreadsheet_saved_keeps_what_was_added():
    config = write_config(**study("tetrahedral", 3, {"p": 1e-3}))
    cli("rare", config, "--out", "rare.csv", "--populations", 2)
    [row] = rows_of("rare.csv")
    with open("rare.csv", "w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows([["note", *row], ["très\nbien", *row.values()], ["total"]])
    cli("rare", config, "--out", "rare.csv", "--populations", 3)
    row, last = rows_of("rare.csv", delimiter=";")
    assert (row["note"], row["populations"], last["note"]) == ("très\nbien", "3", "total")
    before = Path(config).read_text()
    assert "not a file of estimates" in cli("rare", config, "--out", config, status=2).stderr
    assert Path(config).read_text() == before


def test_it_warns_of_populations_that_disagree_with_each_other_or_with_sampling():
    config = study("tetrahedral", 3, {"p": 1e-3})
    chromasweep.rare(config, "rare.csv", populations=2)
    [row] = rows_of("rare.csv")
    populations = json.loads(row["json_populations"])
    populations[0].update(rate=populations[0]["rate"] / 30, observed=1000)
    with open("rare.csv", "w", newline="") as file:
        csv.writer(file).writerows([list(row), list({**row, "json_populations": json.dumps(populations)}.values())])
    with pytest.warns(UserWarning, match="populations disagree|direct sampling has") as caught:
        chromasweep.rare(config, "rare.csv", populations=2)
    assert len(caught) == 2


def test_a_stored_file_opens():
    (axes,) = plot.plot_rare(DATA / "estimates.csv").axes
    assert axes.lines[0].get_xdata().tolist() == [0.001, 0.01]


def test_no_noise_is_no_failure():
    with pytest.warns(UserWarning, match="no shot failed"):
        [estimate] = chromasweep.rare(study("tetrahedral", 3, {"p": 0}))
    assert (estimate.rate, estimate.lightest) == (0, None)


def test_the_plot_has_estimates_and_sampled_points_on_log_axes():
    chromasweep.rare(study("triangular", [3, 5], {"p": [1e-3, 1e-2]}), "rare.csv", populations=2)
    sampled = chromasweep.run(study("triangular", [3, 5], {"p": [0.05, 0.1]}, max_shots=1000))
    (axes,) = plot.plot_rare("rare.csv", sampled).axes
    assert (axes.get_xscale(), axes.get_yscale(), len(axes.containers)) == ("log", "log", 4)


def test_sampled_points_go_only_beside_estimates_of_the_same_noise():
    noises = [{"p": [0.01, 0.02]}, {"p": [0.01, 0.02], "pauli": "depolarizing"}]
    estimates = [one for noise in noises for one in chromasweep.rare(study("triangular", 3, noise), populations=2)]
    sampled = chromasweep.run(study("triangular", 3, {"p": [0.05, 0.1]}, max_shots=1000))
    (axes,) = plot.plot_rare(estimates, sampled).axes
    plain, both = (text.get_text() for text in axes.get_legend().get_texts())
    assert (len(axes.containers), "pauli" in plain, "pauli" in both) == (3, False, True)


@pytest.mark.parametrize(
    ("noise", "label"),
    [({"erasure": [0.01, 0.02]}, "erasure rate"), ({"p": [0.01, 0.02], "q": 0.01, "cycles": "L"}, "error rate p")],
)
def test_a_study_of_one_rate_is_one_curve(noise, label):
    (axes,) = plot.plot_rare(chromasweep.rare(study("triangular", 3, noise), populations=2)).axes
    assert (axes.get_xlabel(), len(axes.containers), list(axes.lines[0].get_xdata())) == (label, 1, [0.01, 0.02])


def test_whatever_is_wrong_with_a_model_names_its_file():
    Path("bare.dem").write_text("error(0.1) D0 L0")
    given = ["--decoder", '{"labels": "given"}']
    assert "bare.dem: line 1: D0 has no 4th" in cli("rare", "--dem", "bare.dem", *given, status=2).stderr


def test_errors_that_are_likelier_than_not_fail_as_their_absence_does():
    model = "detector(0, 0, 0, 0) D0\nerror(0.01) D0\nerror({}) D0 L0"
    rare, likely = (chromasweep.rare_on_model(model.format(p), seed=1)[0].rate for p in (0.001, 0.999))
    assert (rare, likely) == (pytest.approx(0.001, rel=0.2), pytest.approx(0.001, rel=0.2))


def test_a_rare_error_that_fails_alone_is_accounted_for():
    code, burst_rate = Code("triangular", 5), 2e-8
    checks, logical = code.checks.toarray().astype(int), code.logicals.toarray()[0].astype(int)

    def error(p, qubits):
        detectors = " ".join(f"D{d}" for d in np.flatnonzero(checks[:, qubits].sum(axis=1) % 2))
        return f"error({p}) {detectors}" + " L0" * (logical[qubits].sum() % 2)

    lines = [error(1e-4, [qubit]) for qubit in range(code.num_qubits)]
    lines += [f"detector(0, 0, 0, {color}) D{d}" for d, color in enumerate(code._colors_in_2d()[0])]
    [without] = chromasweep.rare_on_model("\n".join(lines), seed=1)
    [found] = chromasweep.rare_on_model("\n".join([*lines, error(burst_rate, np.flatnonzero(logical)[:4])]), seed=1)
    assert without.rate < burst_rate / 10
    assert found.lightest_weight == 1
    assert found.rate == pytest.approx(burst_rate + without.rate, rel=0.05)
