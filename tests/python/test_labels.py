"""The labels of a DEM's detectors: inferred ones, color-code-stim's, and those that would mislead."""

import chromobius
import numpy as np
import pymatching
import pytest
import stim
from color_code_stim import ColorCode, NoiseModel
from conftest import cli
from parity_circuits import memory, model_of, wrong_shots

from chromasweep import Code, Decoder

pytestmark = pytest.mark.filterwarnings("error")

CIRCUIT = Code("triangular", 5).to_stim_circuit(0.002, cycles=3, noise="circuit")


def unlabelled(circuit):
    return model_of(circuit, lambda *_: [])


def theirs(distance, **options):
    return ColorCode(d=distance, rounds=3, noise_model=NoiseModel.uniform_circuit_noise(0.002), **options)


def assert_as_good(found, expected, factor):
    assert expected > 10
    assert found <= factor * expected + 2 * (found + expected) ** 0.5


@pytest.mark.parametrize(
    "circuit",
    [
        CIRCUIT,
        Code("triangular", 3).to_stim_circuit(0.002, cycles=3, noise="circuit"),
        Code("triangular-488", 7).to_stim_circuit(0.002, cycles=3, noise="circuit"),
        Code("hexagonal", 6).to_stim_circuit(0.003, cycles=3, noise="circuit"),
        memory(7, 1, "X_ERROR(0.06)"),
        memory(5, 3, "DEPOLARIZE1(0.02)", q=0.02, observable="Y"),
        theirs(3).circuit,
        theirs(5, temp_bdry_type="X").circuit,
        theirs(5, superdense_circuit=True).circuit,
    ],
)
def test_inferred_labels_decode_as_well_as_the_true_ones(circuit):
    model = unlabelled(circuit)
    assert Decoder.from_detector_error_model(model).labels == "inferred from the errors"
    assert_as_good(wrong_shots(circuit, 4000, model=model).sum(), wrong_shots(circuit, 4000).sum(), 1.15)


def test_inferred_labels_are_the_true_ones_under_other_names():
    true = Decoder.from_detector_error_model(model_of(CIRCUIT)).detector_labels
    inferred = Decoder.from_detector_error_model(model_of(CIRCUIT), labels="inferred").detector_labels
    assert len(set(zip(true, inferred, strict=True))) == len(set(inferred)) == 6


def test_chromobius_reads_the_exported_labels():
    exported = Decoder.from_detector_error_model(unlabelled(CIRCUIT)).labelled_model()
    assert Decoder.from_detector_error_model(exported, labels="given").labels.startswith("Chromobius")
    events, flips = CIRCUIT.compile_detector_sampler(seed=1).sample(4000, separate_observables=True, bit_packed=True)
    found, expected = (
        (chromobius.compile_decoder_for_dem(model).predict_obs_flips_from_dets_bit_packed(events) != flips).sum()
        for model in (exported, model_of(CIRCUIT))
    )
    assert_as_good(found, expected, 1)


def test_a_surface_code_needs_only_one_color():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=5, rounds=3, after_clifford_depolarization=0.01
    )
    events, flips = circuit.compile_detector_sampler(seed=1).sample(4000, separate_observables=True)
    matching = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    assert_as_good(wrong_shots(circuit, 4000).sum(), (matching.decode_batch(events) != flips).sum(), 1)


def test_given_labels_can_be_demanded_and_a_gap_in_them_is_named():
    with pytest.raises(ValueError, match="has no 4th coordinate"):
        Decoder.from_detector_error_model(unlabelled(CIRCUIT), labels="given")
    model = model_of(CIRCUIT, lambda x, y, t, mark: [x, y, t, mark][: 4 if t > 0 else 3])
    with pytest.warns(UserWarning, match=r"line \d+: D\d+ has no 4th coordinate.*all labels are inferred"):
        Decoder.from_detector_error_model(model)
    unlabelled(CIRCUIT).to_file("bare.dem")
    assert "labels: inferred" in cli("decode", "--dem", "bare.dem", input=b"").stderr


def test_a_code_without_three_colors_is_refused_and_a_general_decoder_is_named():
    code = Code("tetrahedral", 5, type=1)
    checks, logical = code.checks.toarray(), code.logicals.toarray()[0]
    model = "\n".join(
        "error(0.01) " + " ".join(f"D{d}" for d in np.flatnonzero(column)) + " L0" * int(flips)
        for column, flips in zip(checks.T, logical, strict=True)
    )
    with pytest.raises(ValueError, match=r"no labels with three colors.*BP\+OSD"):
        Decoder.from_detector_error_model(model)


@pytest.mark.parametrize("basis", "XYZ")
def test_color_code_stims_memories_decode_as_well_as_with_its_own_decoder(basis):
    code = theirs(5, temp_bdry_type=basis)
    assert Decoder.from_detector_error_model(model_of(code.circuit)).labels.startswith("color-code-stim's")
    events, flips = code.circuit.compile_detector_sampler(seed=1).sample(4000, separate_observables=True)
    assert_as_good(wrong_shots(code.circuit, 4000).sum(), (code.decode(events) != flips[:, 0]).sum(), 1)


@pytest.mark.parametrize("name", ["concatenated", "belief-concatenated"])
@pytest.mark.parametrize("options", [{}, {"labels": "inferred"}, {"heralds": True}], ids=str)
def test_a_detector_that_repeats_the_observable_is_not_read(name, options):
    circuit = theirs(3, comparative_decoding=True).circuit
    with pytest.warns(UserWarning, match=f"D{circuit.num_detectors - 1} always equals the observable L0"):
        decoder = Decoder.from_detector_error_model(model_of(circuit), name, **options)
    events, flips = circuit.compile_detector_sampler(seed=1).sample(3000, separate_observables=True)
    predictions = decoder.decode_batch(events)
    assert 10 < (predictions != flips).sum() < 150
    events[:, -1] ^= True
    assert np.array_equal(decoder.decode_batch(events), predictions)


def test_wrong_colors_get_a_warning_though_each_single_error_is_decoded():
    model = model_of(CIRCUIT, lambda x, y, t, mark: [x, y, t, mark // 3 * 3 + x // 3 % 2])
    with pytest.warns(UserWarning, match="colors look wrong"):
        Decoder.from_detector_error_model(model)


def test_a_detectors_first_declaration_counts_as_in_stim():
    model = "detector(0, 0, 0, 3) D0\ndetector(0, 0, 0, -1) D0\nerror(0.1) D0 L0"
    assert stim.DetectorErrorModel(model).get_detector_coordinates()[0][3] == 3
    assert Decoder.from_detector_error_model(model).detector_labels.tolist() == [3]
