"""Circuit-level noise: error models beside Stim and Chromobius, and our own circuits."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import chromobius
import numpy as np
import pytest
import sinter
import stim
from conftest import DATA, ROOT, cli

from chromasweep import Code, Decoder
from chromasweep.sinter import SinterDecoder, _rates_in, sinter_decoders


def circuit_of(lattice, size, p, cycles, **code):
    return Code(lattice, size, **code).to_stim_circuit(p, cycles=cycles, noise="circuit")


def shots_of(circuit, count):
    return circuit.compile_detector_sampler(seed=1).sample(count, separate_observables=True, bit_packed=True)


def wrong(decoder, circuit, count):
    events, flips = shots_of(circuit, count)
    compiled = decoder.compile_decoder_for_dem(dem=circuit.detector_error_model())
    return (compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips).any(axis=1).sum()


@pytest.mark.parametrize("name", ["concatenated", "belief-concatenated"])
def test_every_single_fault_of_our_distance_5_circuit_is_corrected(name):
    model = circuit_of("triangular", 5, 0.001, 5).detector_error_model()
    errors = [error for error in model.flattened() if error.type == "error"]
    events, flips = np.zeros((len(errors), model.num_detectors), bool), np.zeros((len(errors), 1), bool)
    for index, error in enumerate(errors):
        for target in error.targets_copy():
            (events if target.is_relative_detector_id() else flips)[index, target.val] = True
    assert len(errors) > 1500
    assert np.array_equal(Decoder.from_detector_error_model(model, name).decode_batch(events), flips)


@pytest.mark.parametrize(("lattice", "size"), [("triangular", 7), ("triangular-488", 7), ("hexagonal", 6)])
def test_chromobius_reads_our_2d_circuits_and_fails_more_often(lattice, size):
    circuit = circuit_of(lattice, size, 0.002, 5)
    theirs = wrong(chromobius.sinter_decoders()["chromobius"], circuit, 3000)
    plain, belief = (wrong(decoder, circuit, 3000) for decoder in sinter_decoders().values())
    assert 0 < belief < plain < theirs < 1500


def test_a_model_decodes_alike_however_it_is_given():
    circuit = circuit_of("triangular", 5, 0.002, 12)
    model = circuit.detector_error_model()
    assert "repeat" in str(model)
    model.to_file("model.dem")
    events, _ = shots_of(circuit, 500)
    packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
    decoder = Decoder.from_detector_error_model(model, threads=1)
    expected = decoder.decode_batch(events, **packed)
    assert (decoder.num_detectors, decoder.num_observables) == (model.num_detectors, 1)
    for same in (str(model), "model.dem", Path("model.dem"), model.flattened()):
        assert np.array_equal(
            Decoder.from_detector_error_model(same, threads=3).decode_batch(events, **packed), expected
        )
    bits = np.unpackbits(events, axis=1, count=model.num_detectors, bitorder="little")
    assert np.array_equal(pickle.loads(pickle.dumps(decoder)).decode_batch(bits), expected)
    assert np.array_equal(decoder.decode(bits[3]), expected[3])
    assert (
        cli("decode", "--dem", "model.dem", "--in_format", "b8", "--out_format", "b8", input=events.tobytes()).stdout
        == expected.tobytes()
    )


def test_the_other_basis_and_ignored_detectors_do_not_disturb_matching():
    text = str(circuit_of("triangular", 5, 0.002, 3).flattened())
    circuit = stim.Circuit(text)
    ignoring = stim.Circuit(re.sub(r"(DETECTOR\(\d+, 0, \d+), \d\)", r"\1, -1)", text))
    assert ignoring != circuit
    assert wrong(SinterDecoder(), ignoring, 3000) == wrong(SinterDecoder(), circuit, 3000)
    assert wrong(SinterDecoder("belief-concatenated"), ignoring, 3000) > wrong(
        SinterDecoder("belief-concatenated"), circuit, 3000
    )


def test_what_is_no_annotated_model_is_refused():
    surface = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=2, after_clifford_depolarization=0.01
    )
    with pytest.raises(ValueError, match="has no 4th coordinate"):
        Decoder.from_detector_error_model(surface.detector_error_model(), labels="given")
    with pytest.raises(TypeError, match="detector_error_model"):
        Decoder.from_detector_error_model(surface)
    surface.to_file("surface.stim")
    assert "surface.stim: line 1" in cli("decode", "--dem", "surface.stim", status=2).stderr
    assert "excludes" in cli("decode", "--dem", DATA / "model.dem", "--p", 0.1, status=2).stderr
    assert "--lattice or --dem" in cli("decode", status=2).stderr
    Path("model.dem").write_bytes((DATA / "model.dem").read_bytes())
    assert (
        "would overwrite --dem" in cli("decode", "--dem", "model.dem", "--out", "model.dem", status=2, input=b"").stderr
    )


@pytest.mark.parametrize(("lattice", "size"), [("bcc", 4), ("tetrahedral", 7)])
def test_the_local_decoders_take_3d_circuits_and_belief_tolerates_more(lattice, size):
    assert wrong(SinterDecoder("sweep"), circuit_of(lattice, size, 0.0004, 8), 300) < 6
    noisier = circuit_of(lattice, size, 0.002, 8)
    assert wrong(SinterDecoder("belief-sweep"), noisier, 300) < 6
    assert wrong(SinterDecoder("sweep"), noisier, 300) > 60


@pytest.mark.parametrize("observables", [1, 8])
def test_sinters_predictions_warn_of_the_failed_shots_that_they_cannot_show(observables):
    model = stim.DetectorErrorModel(f"detector(0,0,0,0) D0\ndetector(1,0,0,0) D1\nerror(0.1) D0 D1 L{observables - 1}")
    events = np.array([[1, 1], [1, 0], [0, 0]], bool)
    with pytest.warns(UserWarning, match="1 of 3 shots timed out or could not be decoded"):
        flips = sinter.predict_observables(
            dem=model, dets=events, decoder="chromasweep", custom_decoders=sinter_decoders()
        )
    assert flips[:, -1].tolist() == [1, 0, 0]


def test_a_circuit_that_has_lost_an_observable_of_its_code_is_refused():
    circuit = stim.Circuit(re.sub(r"OBSERVABLE_INCLUDE\(8\).*", "", str(Code("bcc", 4).to_stim_circuit(0.1))))
    with pytest.raises(ValueError, match="8 observables, but its code has 9"):
        wrong(SinterDecoder(), circuit, 1)


def test_timeouts_that_postselection_discards_get_a_warning(capfd):
    circuit = Code("bcc", 4).to_stim_circuit(0.2)
    for mask in (None, np.array([1, 0], np.uint8)):
        task = sinter.Task(circuit=circuit, decoder="ours", postselected_observables_mask=mask)
        decoders = {"ours": SinterDecoder(max_steps=2)}
        [stats] = sinter.collect(num_workers=1, tasks=[task], custom_decoders=decoders, max_shots=50)
        assert ("as a discard" in capfd.readouterr().err) == (stats.discards > 0) == (mask is not None)


def test_points_in_3d_and_toric_codes_have_circuits_too():
    assert wrong(SinterDecoder(), circuit_of("tetrahedral", 7, 0.0001, 3, type=1), 500) < 15
    assert wrong(SinterDecoder(), circuit_of("square", 5, 0.001, 5, family="toric"), 500) < 10


def test_rates_from_a_model_are_those_that_made_it():
    code = Code("tetrahedral", 5)
    p, q = _rates_in(code.to_stim_circuit(0.002, 0.005, 101).detector_error_model(), code)
    assert p == pytest.approx(0.002, rel=0.02)
    assert q == pytest.approx(0.005, rel=0.02)


def test_the_script_of_the_figure_runs():
    command = [sys.executable, ROOT / "examples/circuit_thresholds.py", "--shots", "64", "--only", "triangular"]
    assert "triangular, concatenated" in subprocess.check_output(command, text=True)
    assert len(sinter.read_stats_from_csv_files("circuits.csv")) == 30
    assert Path("circuits.png").read_bytes().startswith(b"\x89PNG")
