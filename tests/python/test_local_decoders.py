"""`pairing`, `p-flip` and Lake's rule, and failure rates for one cycle."""

import itertools
import json
import sys
from pathlib import Path

import numpy as np
import pytest
import sinter
from conftest import ROOT, cli, draw, failures, write_config

import chromasweep
from chromasweep import Code, Decoder, plot

sys.path.insert(0, str(ROOT / "examples"))
from lake_automaton import lake

TORIC = {"lattice": "square", "family": "toric"}


def rates(code, sizes, noise, decoder, shots):
    config = {"code": code, "sizes": sizes, "noise": noise, "decoder": decoder, "max_shots": shots, "seed": 1}
    points = sorted(chromasweep.run(config), key=lambda point: point.json_metadata["size"])
    return [point.errors / point.shots for point in points]


@pytest.mark.parametrize(
    "code",
    [
        {"lattice": "square", "size": 7, "family": "toric"},
        {"lattice": "cubic", "size": 5, "family": "toric", "type": 1},
        {"lattice": "bcc", "size": 6, "family": "toric", "type": 1},
        {"lattice": "square-octagon", "size": 8},
        {"lattice": "hexagonal", "size": 9},
        {"lattice": "bcc", "size": 6, "type": 1},
    ],
    ids=lambda code: "-".join(map(str, code.values())),
)
def test_pairing_corrects_pairs_of_errors(code):
    code = Code(**code)
    errors = np.zeros((code.num_qubits, code.num_qubits), np.uint8)
    errors[:, 0] = 1
    errors ^= np.eye(code.num_qubits, dtype=np.uint8)
    assert not failures(Decoder(code, "pairing"), errors).any()


def test_pairing_joins_two_checks_however_far_apart():
    code = Code("square", 15, family="toric")
    syndromes = np.eye(code.num_checks, dtype=np.uint8)
    syndromes[:, 0] ^= 1
    corrections, status = Decoder(code, "pairing").decode_batch(syndromes, return_status=True)
    assert not status.any()
    np.testing.assert_array_equal(corrections @ code.checks.T % 2, syndromes)


@pytest.mark.parametrize(
    ("code", "sizes", "noise"),
    [
        ({"lattice": "square-octagon"}, [8, 16], {"p": 0.075}),
        ({"lattice": "hexagonal"}, [9, 18], {"p": 0.06}),
        ({"lattice": "square-octagon"}, [4, 8], {"p": 0.014, "q": "p", "cycles": "L"}),
    ],
)
def test_pairing_gains_from_a_larger_code(code, sizes, noise):
    small, large = rates(code, sizes, noise, "pairing", 2048)
    assert large < 0.7 * small


def test_pairing_ignores_a_wrong_measurement():
    code, cycles = Code("square", 6, family="toric"), 12
    rounds = np.eye(cycles * code.num_checks, dtype=np.uint8)[: -code.num_checks].reshape(-1, cycles, code.num_checks)
    decoder = Decoder(code, "pairing")
    corrections, status = decoder.decode_batch(rounds, return_status=True)
    assert not status.any()
    assert not corrections.any()


def test_pairing_takes_a_round_at_a_time():
    code, shots, cycles = Code("square-octagon", 4), 100, 6
    errors = draw(shots * cycles, code.num_qubits, 0.01).reshape(shots, cycles, -1).cumsum(axis=1) % 2
    rounds = (errors @ code.checks.T.toarray() % 2).astype(np.uint8)
    decoder = Decoder(code, "pairing")
    stream = decoder.stream(shots)
    for cycle in range(cycles - 1):
        stream.push(rounds[:, cycle])
    np.testing.assert_array_equal(stream.finish(rounds[:, -1]), decoder.decode_batch(rounds))


def test_pairing_finds_directions_on_a_sheared_lattice_and_needs_coordinates():
    cli("export", "--lattice", "hexagonal", "--size", 9, "--out", "code")
    lattice = json.loads(Path("code/lattice.json").read_text())
    for key in ("coordinates", "periods"):
        lattice[key] = (np.array(lattice[key]) @ [[1, 0.3], [-0.2, 0.8]]).tolist()
    code = Code(lattice)
    assert failures(Decoder(code, "pairing"), draw(1000, code.num_qubits, 0.02)).mean() < 0.02
    del lattice["coordinates"], lattice["periods"]
    with pytest.raises(ValueError, match="coordinates"):
        Decoder(Code(lattice), "pairing")


@pytest.mark.parametrize(
    ("code", "name", "words"),
    [(("triangular", 5), "pairing", "boundaries"), (("bcc", 4), "pairing", "type 2"), (("bcc", 4), "p-flip", "color")],
)
def test_other_codes_are_refused(code, name, words):
    with pytest.raises(ValueError, match=words):
        Decoder(Code(*code), name)


def test_p_flip_needs_its_coin_for_a_square_of_errors():
    """Each face of a 2 by 2 square has two violated edges of four, so the plain majority rule is stuck."""
    code = Code("cubic", 6, family="toric")
    checks = code.checks.toarray().astype(int)
    near = np.flatnonzero(np.linalg.matrix_power(checks.T @ checks > 0, 2)[0])
    for others in itertools.combinations(near[1:], 3):
        syndrome = checks[:, [0, *others]].sum(axis=1) % 2
        if syndrome.sum() == 8 and (syndrome @ checks).max() == 2 and (syndrome @ checks[:, [0, *others]] == 2).all():
            break
    left = [Decoder(code, "p-flip", period=period, max_steps=30).trace(syndrome).lit[-1].sum() for period in (99, 2)]
    assert left == [8, 0]


def test_p_flip_gains_from_more_steps_in_a_cycle():
    code, noise = {"lattice": "cubic", "family": "toric"}, {"p": 0.03, "q": "p", "cycles": 32}
    decoders = [{"name": "p-flip", "steps_per_cycle": 1, "period": 2}, "p-flip"]
    (one,), (seven,) = (rates(code, [6], noise, decoder, 256) for decoder in decoders)
    assert seven < 0.05 < 0.7 < one


def test_lakes_rule_crosses_between_5_and_9_percent():
    below, above = (rates(TORIC, [8, 16], {"p": p}, {"automaton": lake}, 4096) for p in (0.05, 0.09))
    assert below[1] < below[0]
    assert above[1] > above[0]


def test_the_rate_for_one_cycle_is_sinters_with_one_logical_qubit():
    noise = {"p": [0.03, 0.05], "q": "p", "cycles": "L"}
    write_config(code={"lattice": "tetrahedral"}, sizes=[3, 5], noise=noise)
    assert "failure rate per cycle" in cli("run", "config.json", "--out", "results.csv").stderr
    (family,) = json.loads(cli("fit", "results.csv", "--json").stdout)
    for point in family["points"]:
        expected = sinter.shot_error_rate_to_piece_error_rate(point["errors"] / point["shots"], pieces=point["size"])
        low, high = point["rate_per_cycle_interval"]
        assert point["rate_per_cycle"] == pytest.approx(expected)
        assert low < expected < high
    axes = plot.plot_threshold("results.csv", per_cycle=True, log=True).axes[0]
    assert axes.get_yscale() == "log"
    assert list(axes.lines[0].get_ydata()) == [point["rate_per_cycle"] for point in family["points"][:2]]


def test_the_rate_for_one_cycle_saturates_with_the_logical_qubits():
    def rate(errors, **metadata):
        return chromasweep.Point(1600, errors, 0, 1, "mwpm", "id", {"size": 4, "p": 0.1, **metadata}, {}).rate_per_cycle

    # With two logical qubits, a second failure undoes the first in one case of three.
    e = 0.375
    twice = 1600 * (2 * e * (1 - e) + e * e * 2 / 3)
    assert rate(round(twice), **TORIC, cycles=2) == pytest.approx(e)
    assert rate(1200, rounds=2) == pytest.approx(0.5)
    assert rate(1200) == 0.75
