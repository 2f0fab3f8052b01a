"""Error models of every kind: each decodes well, or says that it will not."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import stim
from conftest import DATA, cli
from parity_circuits import memory, model_of, wrong_shots

from chromasweep import Code, Decoder

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["concatenated", "belief-concatenated"]
CIRCUIT = Code("triangular", 7).to_stim_circuit(0.002, cycles=3, noise="circuit")


@pytest.mark.parametrize("name", NAMES)
def test_color_code_stims_labels_decode_as_chromobiuss_do(name):
    theirs = model_of(CIRCUIT, lambda x, y, t, mark: [x, y, t, mark // 3 * 2, mark % 3, -1])
    usual = wrong_shots(CIRCUIT, 2000, name)
    assert usual.any()
    assert np.array_equal(wrong_shots(CIRCUIT, 2000, name, theirs), usual)
    theirs.to_file("theirs.dem")
    assert "labels: color-code-stim's" in cli("decode", "--dem", "theirs.dem", input=b"").stderr


def test_a_fifth_coordinate_alone_does_not_change_the_reading():
    model = model_of(CIRCUIT, lambda x, y, t, mark: [x, y, t, mark, 0])
    assert Decoder.from_detector_error_model(model).labels.startswith("Chromobius's")


@pytest.mark.parametrize("rounds", [4, 5, 6])
def test_stims_own_color_code_decodes(rounds):
    noise = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
    circuit = stim.Circuit.generated("color_code:memory_xyz", distance=5, rounds=rounds, **noise)
    assert "memory_xyz" in Decoder.from_detector_error_model(model_of(circuit)).labels
    assert wrong_shots(circuit, 10_000).sum() < 20


@pytest.mark.parametrize("distance", [3, 7])
def test_transversal_cnots_get_a_warning_with_a_line_and_a_count(distance):
    Decoder.from_detector_error_model(model_of(memory(distance, 4, "DEPOLARIZE1(0.005)", q=0.005, cnots_after=())))
    model = model_of(memory(distance, 4, "DEPOLARIZE1(0.005)", q=0.005, cnots_after=(2,)))
    with pytest.warns(UserWarning, match=r"line \d+: matching does not suit.* as are \d+ of \d+") as caught:
        Decoder.from_detector_error_model(model)
    line = int(str(caught[0].message).split()[1].rstrip(":"))
    assert str(model).splitlines()[line - 1].count(" D") == 3
    model.to_file("cnot.dem")
    assert f"warning: cnot.dem: line {line}" in cli("decode", "--dem", "cnot.dem", input=b"").stderr


@pytest.mark.parametrize("relabel", [lambda t, mark: mark // 3 * 3, lambda t, mark: (mark + 3 * t) % 6])
def test_wrong_labels_get_a_warning(relabel):
    model = model_of(CIRCUIT, lambda x, y, t, mark: [x, y, t, relabel(t, mark)])
    with pytest.warns(UserWarning, match="matching does not suit") as caught:
        Decoder.from_detector_error_model(model)
    assert "decoded wrongly even when it is alone" in str(caught[-1].message)


@pytest.mark.parametrize(("lattice", "size"), [("triangular", 3), ("triangular-488", 5), ("hexagonal", 6)])
def test_a_circuit_of_low_distance_is_not_blamed_on_matching(lattice, size):
    model = model_of(Code(lattice, size).to_stim_circuit(0.001, cycles=3, noise="circuit"))
    assert Decoder.from_detector_error_model(model).num_detectors == model.num_detectors


@pytest.mark.parametrize("name", NAMES)
def test_an_error_that_is_likelier_than_not_has_happened(name):
    rare, likely = (wrong_shots(memory(5, 1, f"X_ERROR({p})"), 4000, name).sum() for p in (0.05, 0.95))
    assert abs(likely - rare) < 3 * (likely + rare) ** 0.5
    sure = "detector(0, 0, 0, 0) D0\nerror(0.1) D0 L1\nerror(1) L0\nerror(1) D0"
    assert Decoder.from_detector_error_model(sure, name).decode_batch([[1], [0]]).tolist() == [[1, 0], [1, 1]]


@pytest.mark.parametrize("rates", [(0, 0.01, 0.02), (0.02, 0.01, 0)])
def test_a_logical_y_needs_no_noise_of_the_third_kind(rates):
    channels = [f"PAULI_CHANNEL_1{tuple(max(rate, least) for rate in rates)}" for least in (0, 1e-9)]
    circuit, traced = (memory(5, 3, channel, q=0.02, observable="Y") for channel in channels)
    assert 0 < wrong_shots(circuit, 3000).sum() < 1.1 * wrong_shots(circuit, 3000, model=model_of(traced)).sum()


@pytest.mark.parametrize("distance", [3, 5, 7])
@pytest.mark.parametrize("bias", [(1, 1, 1), (0, 1, 0), (1, 30, 1), (0, 1, 2), (10, 1, 1)], ids=str)
def test_belief_is_never_clearly_worse_than_plain_matching(distance, bias):
    for observable, (rounds, p, shots) in itertools.product(
        "ZY", [(1, 0.02, 30_000), (1, 0.07, 4000), (3, 0.025, 1500)]
    ):
        channel = f"PAULI_CHANNEL_1{tuple(p * share / sum(bias) for share in bias)}"
        circuit = memory(distance, rounds, channel, q=p, observable=observable)
        plain, belief = (wrong_shots(circuit, shots, name).sum() for name in NAMES)
        assert belief <= plain + 2 * (plain + belief) ** 0.5, (observable, rounds, p)


@pytest.mark.parametrize("name", NAMES)
def test_heralds_help_as_erasures_do(name):
    circuit = memory(7, 1, "HERALDED_ERASE(0.25)")
    told, untold = (wrong_shots(circuit, 1000, name, heralds=heralds).sum() for heralds in (True, False))
    assert told < 15
    assert untold > 100
    # A herald of Z errors alone says nothing of this observable.
    circuit = memory(5, 1, "X_ERROR(0.08) 0 1 2 3 4 5 6 7 8 9\nHERALDED_PAULI_CHANNEL_1(0.1, 0, 0, 0.3)")
    told, untold = (wrong_shots(circuit, 3000, name, heralds=heralds).sum() for heralds in (True, False))
    assert told <= untold + 2 * (told + untold) ** 0.5
    with pytest.raises(ValueError, match="is for detector error models"):
        Decoder(Code("triangular", 3), heralds=True)


@pytest.mark.parametrize("path", ["model (1).dem", "error(0.1)", "error.dem"])
def test_a_path_may_look_like_a_model(path):
    Path(path).write_bytes((DATA / "model.dem").read_bytes())
    assert Decoder.from_detector_error_model(path).num_detectors == 9
    with pytest.raises(FileNotFoundError):
        Decoder.from_detector_error_model("absent (1)")
    assert Decoder.from_detector_error_model("detector(0, 0, 0, 1) D4").num_detectors == 5
