"""Both sectors of a memory, under X, Y and Z errors."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import cli, failures, totals, write_config
from ldpc import mod2

import chromasweep
from chromasweep import Code, Decoder

TORIC = {"family": "toric"}


def point(code, size, noise, shots=4000, **keys):
    [result] = chromasweep.run({"code": code, "sizes": size, "noise": noise, "max_shots": shots, "seed": 1, **keys})
    return result


def are_alike(a, b):
    return a > 50 and abs(a - b) < 3.5 * (a + b) ** 0.5


@pytest.mark.parametrize(
    "code",
    [
        Code("tetrahedral", 5),
        Code("bcc", 4, 1),
        Code("triangular-488", 5),
        Code("square", 4, **TORIC),
        Code("cubic", 4, 1, **TORIC),
        Code("rhombic", 4, **TORIC),
        Code("bcc", 4, colors=[0, 1, 2], **TORIC),
    ],
    ids=repr,
)
def test_the_other_code_has_the_stabilizers_as_its_checks(code):
    other = pickle.loads(pickle.dumps(code.other))
    assert (other.checks != code.stabilizers).nnz == (other.stabilizers != code.checks).nnz == 0
    assert (other.other.checks != code.checks).nnz == 0
    assert not ((other.logicals @ other.stabilizers.T).toarray() % 2).any()
    assert mod2.rank((other.logicals @ code.logicals.T).toarray() % 2) == code.num_logicals == other.num_logicals
    assert not failures(Decoder(other), np.eye(code.num_qubits, dtype=np.uint8)[:100]).any()


@pytest.mark.parametrize(
    ("code", "size", "noise"),
    [
        ({"lattice": "tetrahedral"}, 5, {"p": 0.12}),
        ({"lattice": "bcc"}, 4, {"p": 0.03, "q": 0.03, "cycles": 6}),
        ({"lattice": "cubic", **TORIC}, 4, {"p": 0.12}),
    ],
)
def test_x_errors_alone_give_the_rate_of_one_sector(code, size, noise):
    both = point(code, size, {**noise, "pauli": [1, 0, 0]})
    assert are_alike(both.errors, point(code, size, noise).errors)
    assert (both.custom_counts["x_errors"], both.custom_counts["z_errors"]) == (both.errors, 0)


def test_each_sector_fails_as_it_does_alone_at_its_own_rate():
    noise = {"q": 0.01, "cycles": 3, "erasure": 0.02}
    both = point({"lattice": "triangular"}, 5, {**noise, "p": 0.05, "pauli": [1, 2, 2]})
    for key, p in (("x_errors", 0.03), ("z_errors", 0.04)):
        assert are_alike(both.custom_counts[key], point({"lattice": "triangular"}, 5, {**noise, "p": p}).errors)


def test_both_sectors_see_the_same_y_errors():
    both = point({"lattice": "triangular"}, 5, {"p": 0.1, "pauli": [0, 1, 0]})
    assert both.errors == both.custom_counts["x_errors"] == both.custom_counts["z_errors"] > 0


@pytest.mark.parametrize(
    "keys", [{"noise": {"p": 0.02, "q": 0.02, "cycles": 2}}, {"noise": {"p": 0.06}, "correlated": True}]
)
def test_counts_depend_on_neither_backend_nor_threads(keys):
    noise = {**keys["noise"], "pauli": "depolarizing", "erasure": 0.02}
    config = write_config(
        code={"lattice": "tetrahedral"}, sizes=[5], decoder="belief-sweep", **{**keys, "noise": noise}
    )
    found = [
        totals(cli("run", config, *where).stdout.decode())
        for where in (["--threads", 1], ["--threads", 3], ["--backend", "reference"])
    ]
    assert found[0] == found[1] == found[2]
    assert all(counts["errors"] > 0 and "belief-concatenated" in metadata for metadata, counts in found[0].items())


@pytest.mark.parametrize(
    ("code", "size", "keys", "p"),
    [
        ({"lattice": "tetrahedral"}, 7, {"decoder": "belief-sweep"}, 0.03),
        ({"lattice": "tetrahedral", "type": 1}, 7, {"other_decoder": "belief-sweep"}, 0.03),
        ({"lattice": "bcc"}, 4, {"decoder": "belief-sweep", "other_decoder": "mwpm"}, 0.015),
        ({"lattice": "triangular"}, 9, {}, 0.11),
        ({"lattice": "square", **TORIC}, 8, {}, 0.12),
    ],
)
def test_being_told_helps_where_there_are_y_errors_and_never_hurts(code, size, keys, p):
    for pauli, most in (("depolarizing", 0.85), ([1, 10, 1], 0.75), ([10, 1, 1], 1), ([1, 1, 10], 1), ([1, 0, 1], 1)):
        alone, told = (
            point(code, size, {"p": p, "pauli": pauli}, 1500, correlated=flag, **keys).errors for flag in (False, True)
        )
        assert told <= most * alone + (most == 1) * 2 * (told + alone) ** 0.5, pauli


@pytest.mark.parametrize(
    ("keys", "noise", "message"),
    [
        ({"correlated": True}, {}, "the correction of sweep .* too heavy"),
        ({"correlated": True, "code": {"lattice": "square-octagon"}}, {}, "the correction of mwpm .* too heavy"),
        ({"correlated": True, "decoder": "belief-sweep"}, {"cycles": 2}, "one cycle only"),
        ({"correlated": True, "decoder": "belief-sweep"}, {"pauli": [2, 1, 1], "erasure": 0.1}, "beside real erasures"),
        ({"other_decoder": "sweep"}, {}, "other_decoder: sweep does not decode codes of type 1"),
        ({"other_decoder": "mwpm"}, {"pauli": None}, "needs noise.pauli"),
        ({"code": {"lattice": "bcc", "type": 1, **TORIC}}, {}, "dual of a colex"),
        ({}, {"pauli": [1, 1]}, "three weights"),
        ({}, {"pauli": [1, -1, 1]}, r"noise.pauli\[1\]"),
        ({}, {"pauli": [0, 0, 0]}, "all 0"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(keys, noise, message):
    with pytest.raises(ValueError, match=message):
        chromasweep.run({"sizes": 4, "noise": {"p": 0.1, "pauli": "depolarizing", **noise}, "max_shots": 1, **keys})


@pytest.mark.parametrize(("cycles", "erasure"), [(1, 0), (3, 0.05)])
def test_sample_writes_both_sectors_of_the_shots_that_run_takes(cycles, erasure):
    code, shots = Code("tetrahedral", 5), 700
    noise = {"p": 0.04, "q": 0.02 if cycles > 1 else 0, "cycles": cycles, "erasure": erasure}
    flags = [word for key, value in noise.items() for word in (f"--{key}", value)]
    flags += [word for name in ("out", "errors_out", "other_out", "other_errors_out") for word in (f"--{name}", name)]
    flags += ["--pauli", "4,1,2", "--shots", shots, "--seed", 1, "--erasures_out", "erased"]
    cli("sample", "--lattice", "tetrahedral", "--size", 5, *flags)
    expected = point({"lattice": "tetrahedral"}, 5, {**noise, "pauli": [4, 1, 2]}, shots, decoder="belief-sweep")

    def read(name):
        return np.array([list(map(int, line)) for line in Path(name).read_text().split()], np.uint8)

    for sector, name, lead, share, key in [
        (code, "belief-sweep", "", 5 / 7, "x_errors"),
        (code.other, "belief-concatenated", "other_", 3 / 7, "z_errors"),
    ]:
        errors, syndromes = read(f"{lead}errors_out"), read(f"{lead}out")
        assert np.array_equal(errors @ sector.checks.T % 2, syndromes[:, -sector.num_checks :])
        decoder = Decoder(sector, name, p=0.04 * share, q=0.02 if cycles > 1 else None)
        erased = read("erased") if erasure else None
        found, status = decoder.decode_batch(syndromes, cycles=cycles, erasures=erased, return_status=True)
        failed = (status != 0) | ((errors ^ found) @ sector.logicals.T % 2).any(axis=1)
        assert failed.sum() == expected.custom_counts.get(key, 0)
    assert expected.errors > 0


def test_sample_refuses_bad_weights_and_a_second_sector_without_them():
    flags = ["sample", "--lattice", "triangular", "--size", 3, "--p", 0.1, "--shots", 1]
    assert "three weights" in cli(*flags, "--pauli", "1,2", status=2).stderr
    assert "--pauli" in cli(*flags, "--other_out", "z.01", status=2).stderr
