"""Automata as users write them: the examples, what they work with, their files and their errors."""

import json
import pickle
import subprocess
import sys
import traceback
from pathlib import Path

import numpy as np
import pytest
import sinter
from conftest import DATA, PROGRAM, ROOT, cli, draw, failures, totals, write_config

import chromasweep
from chromasweep import Code, Decoder, plot
from chromasweep.automata import Automaton, Field, lookup, minimum, on_checks, on_qubits, on_relations
from chromasweep.sinter import SinterDecoder

sys.path.insert(0, str(ROOT / "examples"))
from pairing_automaton import pairing
from sweep_automaton import sweep_rule

SQUARE = Code("square", 8, family="toric")
TORIC = {"lattice": "square", "family": "toric"}


def syndromes_of(code, shots, p):
    return (draw(shots, code.num_qubits, p) @ code.checks.T % 2).astype(np.uint8)


@pytest.mark.parametrize(("size", "cycles", "p"), [(4, 1, 0.13), (6, 1, 0.16), (4, 9, 0.012)])
def test_the_sweep_rule_gives_the_built_in_corrections(size, cycles, p):
    code, shots = Code("bcc", size), 300
    errors = draw(shots * cycles, code.num_qubits, p).reshape(shots, cycles, -1).cumsum(axis=1) % 2
    rounds = (errors.reshape(shots * cycles, -1) @ code.checks.T % 2).astype(np.uint8).reshape(shots, cycles, -1)
    rounds[:, :-1] ^= draw(shots * cycles, code.num_checks, p, seed=2).reshape(rounds.shape)[:, :-1]
    ours, status = Decoder(code, automaton=sweep_rule).decode_batch(rounds, return_status=True)
    built_in, built_in_status = Decoder(code, "sweep").decode_batch(rounds, return_status=True)
    np.testing.assert_array_equal(status, built_in_status)
    np.testing.assert_array_equal(ours, built_in)
    assert (status == 0).mean() > 0.5


def test_the_sweep_rule_has_the_built_in_history():
    code = Code("bcc", 4)
    ours, built_in = (Decoder(code, **options).history(0.01, cycles=9) for options in ({"automaton": sweep_rule}, {}))
    np.testing.assert_array_equal(ours, built_in)
    assert ours.all()


def test_the_sweep_rule_decodes_the_tetrahedral_code():
    code = Code("tetrahedral", 7)
    assert failures(Decoder(code, automaton=sweep_rule), draw(500, code.num_qubits, 0.03)).mean() < 0.02


def test_pairing_decodes_the_toric_code():
    assert failures(Decoder(SQUARE, automaton=pairing), draw(1000, SQUARE.num_qubits, 0.02)).mean() < 0.02


def test_pairing_decodes_a_color_code_by_restriction(monkeypatch):
    # The edges of these restricted lattices are diagonal, and a direction must lie between them.
    monkeypatch.setattr("pairing_automaton.DIRECTIONS", [(1, 0), (0, 1), (0, -1), (-1, 0)])
    code = Code("square-octagon", 8)
    assert failures(Decoder(code, automaton=pairing), draw(1000, code.num_qubits, 0.02)).mean() < 0.02


def test_a_file_serves_other_sizes_and_names_the_site_that_it_lacks():
    pairing.save("pairing.json", SQUARE)
    larger = Code("square", 11, family="toric")
    syndromes = syndromes_of(larger, 100, 0.05)
    expected = Decoder(larger, automaton=pairing).decode_batch(syndromes)
    for automaton in ("pairing.json", Path("pairing.json"), json.loads(Path("pairing.json").read_text())):
        np.testing.assert_array_equal(Decoder(larger, automaton=automaton).decode_batch(syndromes), expected)
    with pytest.raises(ValueError, match=r'pairing.json: the phase "spread" has no case for a.* check'):
        Decoder(Code("hexagonal", 6), automaton="pairing.json")


def test_a_stored_file_decodes():
    assert (
        failures(Decoder(SQUARE, automaton=DATA / "automaton.json"), np.eye(SQUARE.num_qubits, dtype=np.uint8)).sum()
        == 0
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 1 only"),
        ('"steps": [[0]]', '"steps": [[1]]', r"steps\[0\]\[0\]"),
        ('"violated"', '"erased"', "is no qubit"),
        ('"flip"', '"violated"', "cannot be written"),
    ],
)
def test_a_broken_file_is_refused_with_the_place(old, new, message):
    Path("broken.json").write_text((DATA / "automaton.json").read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"broken.json.*{message}"):
        Decoder(SQUARE, automaton="broken.json")


def test_studies_take_an_object_or_a_file_and_record_its_hash():
    pairing.save("pairing.json", SQUARE)
    keys = {"code": TORIC, "sizes": [6, 8], "noise": {"p": 0.05}, "max_shots": 1000, "seed": 1}
    chromasweep.run({**keys, "decoder": {"automaton": pairing}}, out="object.csv")
    cli("run", write_config(**keys, decoder={"name": "automaton", "automaton": "pairing.json"}), "--out", "file.csv")
    points = totals(Path("file.csv").read_text())
    assert points == totals(Path("object.csv").read_text())
    assert [len(json.loads(metadata)["automaton_sha256"]) for metadata in points] == [64, 64]


def test_ranks_share_a_study(mpirun):
    pairing.save("pairing.json", SQUARE)
    write_config(code=TORIC, noise={"p": 0.05}, max_shots=20000, decoder={"automaton": "pairing.json"})
    subprocess.run([*mpirun, "2", PROGRAM, "run", "config.json", "--out", "two.csv"], check=True, timeout=120)
    assert totals(Path("two.csv").read_text()) == totals(cli("run", "config.json").stdout.decode())


def test_a_search_finds_the_threshold():
    config = {"code": TORIC, "sizes": [6, 9, 12], "noise": {"p": "auto"}, "precision": 0.03, "seed": 1}
    (fit,) = chromasweep.fit(chromasweep.run({**config, "decoder": {"automaton": pairing}}))
    assert 0.06 < fit["threshold"] < 0.1


def test_splitting_agrees_with_sampling():
    config = {"code": TORIC, "sizes": [5], "noise": {"p": 0.02}, "decoder": {"automaton": pairing}, "seed": 1}
    (estimate,) = chromasweep.rare(config)
    code = Code("square", 5, family="toric")
    sampled = failures(Decoder(code, automaton=pairing), draw(100_000, code.num_qubits, 0.02)).mean()
    assert estimate.rate == pytest.approx(sampled, rel=0.4)


def test_streams_pickles_and_sinter_decode_as_a_batch_does():
    circuit = SQUARE.to_stim_circuit(0.01, q=0.01, cycles=4)
    events = circuit.compile_detector_sampler(seed=1).sample(200)
    decoder = Decoder(SQUARE, automaton=pairing)
    expected = decoder.decode_batch(events, cycles=4, detection_events=True)
    stream = pickle.loads(pickle.dumps(decoder)).stream(200, detection_events=True)
    *noisy, last = np.split(events, 4, axis=1)
    for measured in noisy:
        stream.push(measured)
    np.testing.assert_array_equal(stream.finish(last), expected)

    shipped = pickle.loads(pickle.dumps(SinterDecoder(automaton=pairing)))
    dem = circuit.detector_error_model()
    predicted = sinter.predict_observables(dem=dem, dets=events, decoder="own", custom_decoders={"own": shipped})
    np.testing.assert_array_equal(predicted, expected @ SQUARE.logicals.T % 2)


def test_a_trace_shows_fields():
    syndrome = syndromes_of(SQUARE, 1, 0.08)[0]
    trace = Decoder(SQUARE, automaton=pairing).trace(syndrome)
    distance = trace.fields["distance"]
    assert distance.values.shape == (len(trace.lit), SQUARE.num_checks, 4)
    assert (distance.values[0] == 63).all()
    assert (distance.values[1].min(axis=1) == 1).sum() >= syndrome.sum() > 0
    plot.animate(trace, field="distance", entry=1).save("field.gif", writer="pillow")
    assert Path("field.gif").read_bytes().startswith(b"GIF")
    with pytest.raises(ValueError, match='no field "age", but distance'):
        plot.animate(trace, field="age")


def walk_far(check):
    for _ in range(9):
        check = check.neighbors[0]


def reach_many(check):
    sites = [check]
    for _ in range(7):
        sites = [other for site in sites for other in site.neighbors]


def compute_much(check):
    value = check.age
    for round in range(100_000):
        value = value + check.neighbors[round % 4].age & 15


@pytest.mark.parametrize(
    ("act", "error", "message"),
    [
        (lambda check: 1 if check.violated else 0, TypeError, r"use where\("),
        (lambda check: min(check.age, 3), TypeError, r"minimum\(\)"),
        (lambda check: [1, 2][check.violated], TypeError, r"use lookup\("),
        (lambda check: setattr(check.neighbors[0], "age", 1), ValueError, "only the fields of its own site"),
        (lambda check: setattr(check, "violated", 0), AttributeError, "cannot be assigned"),
        (lambda check: check.aeg, AttributeError, 'no field "aeg"; the automaton gives checks age'),
        (lambda check: check.flip(1), ValueError, "only a qubit has `flip`"),
        (lambda check: check.violated, TypeError, "returns something"),
        (lambda check: check.coin(2), ValueError, "must be 0 to 1"),
        (lambda check: minimum([]), ValueError, "no values"),
        (lambda check: lookup([0, 1], check.age), ValueError, "could reach 15, but the table has 2"),
        (lambda check: check.age << 30, ValueError, "past the limit of 32 bits"),
        (walk_far, ValueError, "more than 8 steps"),
        (reach_many, ValueError, "more than 4096 sites"),
        (compute_much, ValueError, "more than 50000 gates"),
    ],
)
def test_errors_teach(act, error, message):
    with pytest.raises(error, match=message) as caught:
        Decoder(SQUARE, automaton=Automaton([on_checks(act)], checks={"age": Field(4)}))
    frames = [frame.name for frame in traceback.extract_tb(caught.tb)]
    assert act.__name__ in frames or message == "returns something"


def test_what_a_lattice_lacks_is_refused():
    lattice = json.loads((DATA / "lattice.json").read_text())
    bare = {key: value for key, value in lattice.items() if key not in ("coordinates", "periods", "directions")}
    Path("bare.json").write_text(json.dumps(bare))
    with pytest.raises(ValueError, match="no coordinates"):
        Decoder(Code("bare.json"), automaton=pairing)
    with pytest.raises(ValueError, match="these checks have none"):
        Decoder(SQUARE, automaton=Automaton([on_relations(lambda relation: None)]))
    with pytest.raises(ValueError, match="past the limit of 1024"):
        Decoder(SQUARE, automaton=Automaton([on_qubits(lambda qubit: None)], qubits={"big": Field(32, count=33)}))
