"""Complementary gaps, and postselection on them."""

import itertools
import os
import threading
from pathlib import Path

import numpy as np
import pytest
import sinter
from conftest import cli, draw, write_config
from parity_circuits import memory, model_of

import chromasweep
from chromasweep import Code, Decoder
from chromasweep.sinter import SinterDecoder

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["concatenated", "belief-concatenated"]
CIRCUIT = Code("triangular", 5).to_stim_circuit(0.002, cycles=3, noise="circuit")


def sample(circuit, shots, **options):
    return circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True, **options)


def least_weights(code):
    """For each value of the logical and each syndrome, the fewest errors that give them."""
    rows = np.vstack([code.checks.toarray(), code.logicals.toarray()]).astype(int)
    least = np.full(1 << len(rows), code.num_qubits)
    least[0] = 0
    for column in (1 << np.arange(len(rows))) @ rows:
        least = np.minimum(least, 1 + least[np.arange(len(least)) ^ column])
    return least.reshape(2, -1)


@pytest.mark.parametrize(("lattice", "size"), [("triangular", 5), ("triangular-488", 5), ("tetrahedral", 3)])
def test_gaps_on_a_small_code_are_nearly_always_those_of_an_exact_search(lattice, size):
    code, p = Code(lattice, size, type=1), 0.05
    syndromes = (draw(500, code.num_qubits, p) @ code.checks.T % 2).astype(np.uint8)
    _, gaps = Decoder(code, "concatenated", p=p).decode_batch(syndromes, return_gaps=True)
    one, other = least_weights(code)[:, syndromes @ (1 << np.arange(syndromes.shape[1]))]
    assert np.isclose(gaps[:, 0], abs(one - other) * np.log((1 - p) / p), atol=0.01).mean() > 0.97


@pytest.mark.parametrize("name", NAMES)
def test_gaps_foretell_failure_and_change_no_prediction(name):
    events, flips = sample(CIRCUIT, 4000)
    decoder = Decoder.from_detector_error_model(model_of(CIRCUIT), name)
    predictions, gaps = decoder.decode_batch(events, return_gaps=True)
    assert np.array_equal(predictions, decoder.decode_batch(events))
    failed = (predictions != flips)[:, 0]
    assert failed.sum() > 40
    assert failed[np.argsort(gaps[:, 0])[400:]].sum() < failed.sum() / 3
    assert np.array_equal(decoder.decode(events[7], return_gaps=True)[1], gaps[7])


def test_each_patch_has_its_own_gap():
    circuit = memory(5, 1, "X_ERROR(0.05)", cnots_after=())
    decoder = Decoder.from_detector_error_model(model_of(circuit))
    events = np.zeros((2, circuit.num_detectors), bool)
    error = next(line for line in model_of(circuit) if line.type == "error" and str(line).endswith("L1"))
    events[1, [target.val for target in error.targets_copy()[:-1]]] = True
    _, gaps = decoder.decode_batch(events, return_gaps=True)
    assert gaps / np.log(19) == pytest.approx(np.array([[5, 5], [5, 3]]), abs=0.01)


def test_gaps_with_cycles_and_erasures_are_the_same_on_every_backend():
    code = Code("triangular", 5)
    rounds = np.cumsum(draw(40 * 3, code.num_qubits, 0.02).reshape(40, 3, -1), axis=1) % 2
    syndromes = (rounds @ code.checks.toarray().T % 2).astype(np.uint8)
    erasures = draw(40 * 3, code.num_qubits, 0.1, seed=2).reshape(40, 3, -1)
    found = [
        Decoder(code, p=0.02, q=0.02, backend=backend).decode_batch(syndromes, erasures=erased, return_gaps=True)[1]
        for backend, erased in itertools.product(("cpu", "reference"), (None, erasures))
    ]
    assert np.array_equal(found[:2], found[2:])
    assert 0 < found[1].mean() < found[0].mean()


def test_gaps_are_refused_without_a_boundary_or_a_concatenated_decoder():
    torus = Code("hexagonal", 6)
    for decoder, checks, reason in [
        (Decoder(torus, "concatenated", p=0.01), torus.num_checks, "boundar"),
        (Decoder(Code("tetrahedral", 3)), Code("tetrahedral", 3).num_checks, "concatenated"),
    ]:
        with pytest.raises(ValueError, match=reason):
            decoder.decode_batch(np.zeros((1, checks), np.uint8), return_gaps=True)
    model = model_of(torus.to_stim_circuit(0.001, cycles=2, noise="circuit"))
    with pytest.raises(ValueError, match="boundar"):
        Decoder.from_detector_error_model(model).decode(np.zeros(model.num_detectors, bool), return_gaps=True)


def test_the_command_writes_the_gaps_that_python_returns():
    events, _ = sample(CIRCUIT, 50)
    model_of(CIRCUIT).to_file("model.dem")
    text = "".join("".join(map(str, shot.astype(int))) + "\n" for shot in events)
    cli("decode", "--dem", "model.dem", "--gaps_out", "gaps.txt", input=text.encode())
    _, gaps = Decoder.from_detector_error_model("model.dem").decode_batch(events, return_gaps=True)
    assert np.loadtxt("gaps.txt") == pytest.approx(gaps[:, 0], rel=1e-5)


def test_run_discards_shots_below_min_gap():
    config = {"code": {"lattice": "triangular"}, "sizes": [5], "noise": {"p": 0.06}, "max_shots": 3000, "seed": 1}
    [plain], [zero], [strict] = (
        chromasweep.run({**config, "decoder": {"name": "concatenated", **more}})
        for more in ({}, {"min_gap": 0}, {"min_gap": 4})
    )
    assert (zero.errors, zero.discards) == (plain.errors, 0)
    assert 300 < strict.discards < 1500
    assert strict.errors < plain.errors / 3
    path = write_config(**config, decoder={"name": "concatenated", "min_gap": 4})
    for _ in range(2):
        cli("run", path, "--out", "results.csv")
    [stored] = sinter.read_stats_from_csv_files("results.csv")
    assert (stored.shots, stored.errors, stored.discards) == (3000, strict.errors, strict.discards)
    assert "min_gap" in cli("rare", path, status=2).stderr


def test_sinter_discards_shots_below_min_gap():
    events, _ = sample(CIRCUIT, 300, bit_packed=True)
    model = model_of(CIRCUIT)
    compiled = SinterDecoder(min_gap=3).compile_decoder_for_dem(dem=model)
    answer = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
    _, gaps = Decoder.from_detector_error_model(model).decode_batch(events, bit_packed_shots=True, return_gaps=True)
    assert answer[:, -1].any()
    assert np.array_equal(answer[:, -1], gaps[:, 0] < 3)
    decoders = {"ours": SinterDecoder(min_gap=3)}
    task = sinter.Task(circuit=CIRCUIT, decoder="ours")
    [stats] = sinter.collect(num_workers=1, tasks=[task], max_shots=500, custom_decoders=decoders)
    assert 0 < stats.discards < 250


def test_sinter_may_pass_named_pipes():
    events, _ = sample(CIRCUIT, 3000, bit_packed=True)
    model_of(CIRCUIT).to_file("model.dem")
    os.mkfifo("in.b8")
    os.mkfifo("out.b8")
    received = []
    ends = [
        threading.Thread(target=Path("in.b8").write_bytes, args=[events.tobytes()], daemon=True),
        threading.Thread(target=lambda: received.append(Path("out.b8").read_bytes()), daemon=True),
    ]
    for end in ends:
        end.start()
    SinterDecoder().decode_via_files(
        num_shots=3000,
        num_dets=CIRCUIT.num_detectors,
        num_obs=1,
        dem_path=Path("model.dem"),
        dets_b8_in_path=Path("in.b8"),
        obs_predictions_b8_out_path=Path("out.b8"),
        tmp_dir=Path(),
    )
    ends[1].join(60)
    expected = Decoder.from_detector_error_model("model.dem").decode_batch(events, bit_packed_shots=True)
    assert received == [expected.astype(np.uint8).tobytes()]
