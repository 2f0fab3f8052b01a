import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import BCC4, ROOT, cli, draw, failures, totals, write_config

import chromasweep
from chromasweep import Code, Decoder
from chromasweep.plot import plot_history, plot_threshold

BCC = Code("bcc", 4)
SYNDROMES = draw(200, BCC.num_qubits, 0.08) @ BCC.checks.T % 2


def corrections(**options):
    return Decoder(BCC, **options).decode_batch(SYNDROMES, return_status=True)[0]


def test_the_exported_rule_gives_the_same_corrections_in_any_order():
    cli("export", *BCC4, "--out", "code")
    rule = Decoder(BCC).rule
    assert json.loads(Path("code/rule.json").read_text()) == rule
    assert np.array_equal(corrections(rule=Path("code/rule.json")), corrections())

    [table] = rule["tables"]
    table["edges"].reverse()
    table["faces"] = [[6 - a, 6 - b] for a, b in reversed(table["faces"])]
    table["flips"] = [[11 - face for face in table["flips"][int(f"{lit:07b}"[::-1], 2)]] for lit in range(128)]
    assert np.array_equal(corrections(rule=rule), corrections())
    assert np.array_equal(corrections(rule={**rule, "acts": "greedy"}), corrections(rule="greedy"))


def test_a_changed_entry_is_what_the_sweep_follows():
    rule = Decoder(BCC).rule
    [table] = rule["tables"]
    table["flips"] = [[] for _ in table["flips"]]
    idle = Decoder(BCC, rule=rule, max_steps=3)
    assert idle.rule == rule
    lit = idle.trace(SYNDROMES[0]).lit
    assert lit[0].any()
    assert (lit == lit[0]).all()

    # A lone violated edge is an odd pattern, on which the built-in rule rests. A face on it moves it to two others.
    table["flips"][1] = [next(index for index, face in enumerate(table["faces"]) if 0 in face)]
    lone = np.eye(BCC.num_checks, dtype=bool)[:60]
    decoder = Decoder(BCC, rule=rule, max_steps=1)
    assert {lit[1].sum() / lit[0].sum() for lit in (decoder.trace(one).lit for one in lone)} == {1, 2}


@pytest.mark.parametrize(
    ("key", "index", "value", "message"),
    [
        ("flips", 5, [12], "tables[0].flips[5][0]"),
        ("flips", 5, [1, 1], "tables[0].flips[5]: lists face 1 twice"),
        ("flips", 0, [1], "tables[0].flips[0]: must be empty"),
        ("flips", slice(100, None), [], "has 100 entries, but 7 edges need 128"),
        ("faces", 2, [0, 9], "tables[0].faces[2][1]"),
        ("edges", 0, [9, 9, 9], "tables[0] fits no vertex"),
    ],
)
def test_a_bad_rule_is_refused_with_its_table_and_entry(key, index, value, message):
    rule = Decoder(BCC).rule
    rule["tables"][0][key][index] = value
    Path("mine.json").write_text(json.dumps(rule))
    with pytest.raises(ValueError, match=r"mine\.json.*" + re.escape(message)):
        Decoder(BCC, rule="mine.json")


def test_a_table_that_fits_no_size_of_a_code_with_boundaries_is_not_passed_over():
    small, rule = Code("tetrahedral", 3), Decoder(Code("tetrahedral", 11)).rule
    Decoder(small, rule=rule).decode(np.zeros(small.num_checks, bool))
    rule["tables"].append({"edges": [[]] * 9, "faces": [[0, 8]], "flips": [[]] * 512})
    with pytest.raises(ValueError, match=rf"tables\[{len(rule['tables']) - 1}\] fits no vertex"):
        Decoder(small, rule=rule)
    cli("export", "--lattice", "tetrahedral", "--size", 3, "--out", "code")
    with pytest.warns(UserWarning, match="fits no vertex"):
        Decoder(Code("code/lattice.json"), rule=rule).decode(np.zeros(small.num_checks, bool))


def test_results_know_a_rule_by_its_content():
    rule = Decoder(BCC).rule
    Path("study").mkdir()
    config = write_config("study/config.json", decoder={"rule": "mine.json"})
    for indent, entry in ((None, []), (2, []), (2, [0])):
        rule["tables"][0]["flips"][1] = entry
        Path("study/mine.json").write_text(json.dumps(rule, indent=indent))
        cli("run", config, "--out", "results.csv")
    points = totals(Path("results.csv").read_text())
    assert [counts["shots"] for counts in points.values()] == [1000, 1000]
    assert len({json.loads(metadata)["rule_sha256"] for metadata in points}) == 2


INFORMED = [
    (Code("bcc", 4), "belief-sweep", 0.25),
    (Code("hexagonal", 9), "mwpm", 0.08),
    (Code("hexagonal", 9), "union-find", 0.08),
    (Code("triangular", 9), "concatenated", 0.1),
    (Code("triangular", 9), "belief-concatenated", 0.1),
]


@pytest.mark.parametrize(("code", "name", "p"), INFORMED)
def test_knowing_uneven_rates_lowers_failures(code, name, p):
    rates = np.where(draw(1, code.num_qubits, 0.55, seed=2)[0], 1.8 * p, 0.02 * p)
    errors = draw(600, code.num_qubits, rates)
    told, untold = (failures(Decoder(code, name, p=given), errors).sum() for given in (rates, rates.mean()))
    assert told < 0.8 * untold


def test_a_window_makes_use_of_uneven_rates():
    cycles, shots, q = 8, 256, 0.1
    rates = np.where(draw(1, BCC.num_qubits, 0.5, seed=2)[0], 0.2, 0.002)
    errors = np.cumsum(draw(shots * cycles, BCC.num_qubits, rates).reshape(shots, cycles, -1), axis=1) % 2
    rounds = np.array([shot @ BCC.checks.T % 2 for shot in errors])
    rounds[:, :-1] ^= draw(shots * (cycles - 1), BCC.num_checks, q, seed=3).reshape(shots, cycles - 1, -1)

    def failed(p):
        decoder = Decoder(BCC, "belief-sweep", p=p, q=q, window=3)
        corrections, status = decoder.decode_batch(rounds, return_status=True)
        return ((status != 0) | ((errors[:, -1] ^ corrections) @ BCC.logicals.T % 2).any(axis=1)).sum()

    assert failed(rates) < 0.5 * failed(rates.mean())


@pytest.mark.parametrize(("code", "name", "p"), INFORMED)
def test_knowing_erasures_lowers_failures(code, name, p):
    erased = draw(600, code.num_qubits, 2 * p, seed=2)
    errors = erased & draw(600, code.num_qubits, 0.5, seed=3) ^ draw(600, code.num_qubits, 0.005)
    syndromes = errors @ code.checks.T % 2
    decoder = Decoder(code, name, p=0.005)
    before = failures(decoder, errors)
    told, _ = decoder.decode_batch(syndromes, erasures=erased, return_status=True)
    residual = errors ^ told
    wrong = (residual @ code.checks.T % 2).any(axis=1) | (residual @ code.logicals.T % 2).any(axis=1)
    assert wrong.sum() < 0.3 * failures(Decoder(code, name, p=p), errors).sum()
    assert np.array_equal(failures(decoder, errors), before)
    assert np.array_equal(decoder.stream(600).finish(syndromes, erasures=erased, return_status=True)[0], told)


def test_erasures_that_cannot_be_used_are_not_dropped_silently():
    with pytest.raises(ValueError, match=r"erasures has the shape \(200, 5\)"):
        Decoder(BCC).decode_batch(SYNDROMES, erasures=np.zeros((200, 5), bool))
    with pytest.warns(UserWarning, match="erasures have no effect on sweep"):
        Decoder(BCC).decode(np.zeros(BCC.num_checks, bool), erasures=np.zeros(BCC.num_qubits, bool))


@pytest.mark.parametrize("cycles", [1, 3])
def test_sample_and_decode_take_the_erasures_of_a_study(cycles):
    code = ["--lattice", "triangular", "--size", 5, "--p", 0.01, "--cycles", cycles]
    outputs = ["--out", "in.01", "--erasures_out", "erased.01", "--errors_out", "errors.01"]
    cli("sample", *code, "--erasure", 0.3, "--shots", 700, "--seed", 1, *outputs)
    decode = ["decode", *code, "--q", 0, "--in", "in.01", "--erasures_in", "erased.01"]
    found, errors = (
        np.array([list(line) for line in text.split()])
        for text in (cli(*decode).stdout, Path("errors.01").read_bytes())
    )
    wrong = (found ^ errors) @ Code("triangular", 5).logicals.T % 2
    noise = {"p": 0.01, "erasure": 0.3, "cycles": cycles}
    [point] = chromasweep.run(
        {"code": {"lattice": "triangular"}, "sizes": 5, "noise": noise, "max_shots": 700, "seed": 1}
    )
    assert wrong.sum() == point.errors > 0

    assert "would overwrite --erasures_in" in cli(*decode, "--out", "erased.01", status=2).stderr
    Path("erased.01").write_text("".join(Path("erased.01").read_text().splitlines(keepends=True)[:-1]))
    assert "erased.01 has fewer records than there are syndromes: after 699" in cli(*decode, status=2).stderr


def test_a_study_of_erasures_has_its_threshold_along_them():
    noise = {"erasure": {"from": 0.38, "to": 0.58, "points": 5}}
    config = {"sizes": [6, 12], "noise": noise, "max_shots": 3000, "seed": 1}
    config["code"] = {"family": "toric", "lattice": "square"}
    points = chromasweep.run(config)
    [family] = chromasweep.fit(points)
    # That of bond percolation on the square lattice.
    assert (family["variable"], family["threshold"]) == ("erasure", pytest.approx(0.5, abs=0.02))
    assert "erasure" in plot_threshold(points).axes[0].get_xlabel()


def test_a_history_shows_whether_a_memory_is_steady():
    code = Code("bcc", 6)
    idle = Decoder(code, steps_per_cycle=0).history(0.01, cycles=3, shots=700)
    # Each restriction has half of the checks, of which three in seven have four qubits and the others six.
    bias = 0.98 ** np.arange(1, 4)
    assert idle == pytest.approx((1 - (3 * bias**4 + 4 * bias**6) / 7) / 4, rel=0.02)

    below, above = (Decoder(code).history(p, cycles=60, shots=64) for p in (0.005, 0.03))
    assert below[-20:].mean() == pytest.approx(below[20:40].mean(), rel=0.05)
    assert above[-1] > 5 * below[-1]
    assert Decoder(code, "belief-sweep", p=0.03).history(0.03, cycles=20, shots=16)[-1] < below[-1]
    assert len(plot_history({"below": below, "above": above}).axes[0].lines) == 2


def test_the_search_example_runs():
    command = [sys.executable, ROOT / "examples" / "search_rule.py", "--trials", "3", "--shots", "32"]
    assert subprocess.check_output(command, text=True).count("fresh shots") == 2
    assert len(Decoder(BCC, rule="found.json").rule["tables"]) == 1
