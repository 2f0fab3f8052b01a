import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from conftest import DATA, cli, draw, failures, totals, write_config

import chromasweep
from chromasweep import Code, Decoder, Status

CODE = Code("bcc", size=4)
ERRORS = (np.random.default_rng(1).random((300, CODE.num_qubits)) < 0.02).astype(np.uint8)
SYNDROMES = ERRORS @ CODE.checks.T % 2
DECODER = Decoder(CODE, "sweep")
CORRECTIONS = DECODER.decode_batch(SYNDROMES)


def test_corrections_undo_the_errors():
    assert not ((ERRORS ^ CORRECTIONS) @ CODE.checks.T % 2).any()
    assert not ((ERRORS ^ CORRECTIONS) @ CODE.logicals.T % 2).any()
    assert not ((CODE.checks @ CODE.stabilizers.T).data % 2).any()
    assert np.array_equal(DECODER.decode(SYNDROMES[7]), CORRECTIONS[7])
    assert np.array_equal(DECODER.decode_batch(SYNDROMES, observables=True), ERRORS @ CODE.logicals.T % 2)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint16, np.int64, ">i4"])
def test_any_integer_type_and_layout(dtype):
    assert np.array_equal(DECODER.decode_batch(np.asfortranarray(SYNDROMES, dtype)[::-2]), CORRECTIONS[::-2])


def test_sparse_syndromes():
    assert np.array_equal(DECODER.decode_batch(scipy.sparse.csr_array(SYNDROMES)), CORRECTIONS)
    assert np.array_equal(DECODER.decode(scipy.sparse.csr_matrix(SYNDROMES)[3]), CORRECTIONS[3])


def test_an_option_without_effect_is_warned_of():
    with pytest.warns(UserWarning, match="q has no effect with one cycle"):
        Decoder(CODE, "belief-sweep", p=0.1, q=0.1).decode(SYNDROMES[0])
    with pytest.warns(UserWarning, match="no effect on sweep"):
        Decoder(CODE, p=0.1).decode(SYNDROMES[0])
    with pytest.warns(UserWarning, match="q has no effect with one cycle"):
        CODE.to_stim_circuit(0.1, 0.1)


def test_bit_packed_lists_and_no_shots():
    packed = np.packbits(SYNDROMES, axis=1, bitorder="little")
    result = DECODER.decode_batch(packed, bit_packed_shots=True, bit_packed_predictions=True)
    assert np.array_equal(result, np.packbits(CORRECTIONS, axis=1, bitorder="little"))
    assert np.array_equal(DECODER.decode(SYNDROMES[0].tolist()), CORRECTIONS[0])
    assert DECODER.decode_batch(SYNDROMES[:0]).shape == (0, 768)


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda: DECODER.decode(SYNDROMES[0, :-1]), ValueError, r"\(895,\), but \(896,\)"),
        (lambda: DECODER.decode(1), ValueError, r"shape \(\)"),
        (lambda: DECODER.decode_batch(SYNDROMES[0]), ValueError, r"\(shots, 896\)"),
        (lambda: DECODER.decode_batch(SYNDROMES, bit_packed_shots=True), ValueError, r"\(shots, 112\)"),
        (lambda: DECODER.decode(SYNDROMES[0] * 1.0), TypeError, "float64"),
        (lambda: DECODER.decode(np.full(896, 256)), ValueError, r"syndrome\[0\] is 256"),
        (lambda: Decoder(CODE, rul="greedy"), ValueError, 'nearest known is "rule"'),
        (lambda: Decoder(CODE, "belief-sweep", p=22), ValueError, "percent"),
        (lambda: DECODER.decode_batch(np.zeros((1, 905), bool)), ValueError, "separate_observables"),
        (lambda: Decoder(CODE, p="high"), TypeError, "p must be"),
        (lambda: Decoder(CODE, "PyMatching"), ValueError, "use mwpm"),
        (lambda: Decoder(Code("hexagonal", 3), toric_decoder=lambda *_: 5).decode([0] * 9), TypeError, "decode_batch"),
        (lambda: Code("4.8.8", 4), ValueError, "square-octagon"),
        (lambda: Code("6.6.6", 3), ValueError, "hexagonal"),
        (lambda: Decoder("bcc"), TypeError, "Code"),
        (lambda: Code("bcc", size=5), ValueError, "sizes that work"),
        (lambda: Code("bcc", size=4.5), TypeError, "size"),
        (lambda: Code.from_check_matrix(np.triu(np.ones((3, 3)))), ValueError, "no color code: qubit"),
        (lambda: Code.from_check_matrix([[0, 2]]), ValueError, "only 0 and 1"),
        (lambda: chromasweep.run({"sizes": [4]}), ValueError, '"noise" is missing'),
        (lambda: chromasweep.fit(DATA / "config.json"), ValueError, "config.json: this is not a results file"),
    ],
)
def test_refusals(action, error, message):
    with pytest.raises(error, match=message):
        action()


def test_a_shot_that_is_not_ok_is_never_silent():
    lone = np.eye(1, CODE.num_checks, dtype=int)[0]
    correction, status = DECODER.decode(lone, return_status=True)
    assert (correction.any(), status) == (False, Status.TIMEOUT)
    with pytest.warns(RuntimeWarning, match="zero correction"):
        DECODER.decode(lone)


@pytest.mark.parametrize(
    ("code", "name", "options"),
    [
        (CODE, "sweep", {}),
        (CODE, "belief-sweep", {"p": 0.01}),
        (CODE, "belief-sweep", {"p": 0.01, "window": 3}),
        (Code("hexagonal", 9), "mwpm", {"p": 0.01}),
    ],
)
def test_a_stream_equals_the_batch(code, name, options):
    rng = np.random.default_rng(2)
    errors = np.cumsum(rng.random((5, 300, code.num_qubits)) < 0.01, axis=0) % 2
    rounds = np.array([error @ code.checks.T % 2 for error in errors])
    rounds[:-1] ^= rng.random(rounds[:-1].shape) < 0.01
    decoder = Decoder(code, name, **options)
    expected, status = decoder.decode_batch(rounds.transpose(1, 0, 2), return_status=True)
    many, one = decoder.stream(300), decoder.stream()
    for measured in rounds[:-1]:
        many.push(measured)
        one.push(measured[0])
    assert np.array_equal(many.finish(rounds[-1], return_status=True)[0], expected)
    assert np.array_equal(one.finish(rounds[-1, 0]), expected[0])
    assert np.array_equal(decoder.decode(rounds[:, 0]), expected[0])
    assert np.mean(status == Status.OK) > 0.9
    events = np.diff(rounds[:, 0], axis=0, prepend=0) % 2
    assert np.array_equal(decoder.decode(events, detection_events=True), expected[0])
    changes = decoder.stream(detection_events=True)
    for measured in events[:-1]:
        changes.push(measured)
    assert np.array_equal(changes.finish(events[-1]), expected[0])


def test_pickles_hold_everything():
    decoder = Decoder(CODE, rule="greedy", max_steps=3)
    for ours, theirs in zip(
        *(one.decode_batch(SYNDROMES, return_status=True) for one in (decoder, pickle.loads(pickle.dumps(decoder)))),
        strict=True,
    ):
        assert np.array_equal(ours, theirs)
    Path("lattice.json").write_bytes((DATA / "lattice.json").read_bytes())
    from_file = Code("lattice.json")
    os.remove("lattice.json")
    for code in (from_file, Code.from_check_matrix(from_file.checks[[*range(9), 0]][::-1])):
        assert (pickle.loads(pickle.dumps(code)).checks != code.checks).nnz == 0


def test_one_decoder_serves_many_threads():
    with ThreadPoolExecutor(6) as pool:
        results = pool.map(lambda count: DECODER.decode_batch(SYNDROMES[:count]), range(1, 300, 3))
        assert all(np.array_equal(result, CORRECTIONS[: len(result)]) for result in results)


@pytest.mark.parametrize(
    "endless",
    [
        lambda: chromasweep.run({"sizes": [4], "noise": {"p": 0.1}, "max_shots": 1e15}),
        # No error lights one edge alone, and beliefs do not come to rest on a random syndrome.
        lambda: Decoder(CODE, max_steps=10**9).decode_batch(np.eye(CODE.num_checks, dtype=bool)),
        lambda: Decoder(CODE, "belief-sweep", p=0.1, iterations=10**6).decode_batch(
            np.random.default_rng(1).integers(2, size=(600, CODE.num_checks))
        ),
    ],
)
def test_ctrl_c_gets_through(endless):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background starts with it ignored.
    # The timer's thread can only run if the GIL is released.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        endless()


def test_a_toric_decoders_mistakes_come_back_as_exceptions():
    code = Code("hexagonal", 6)
    syndromes = np.zeros((600, code.num_checks), int)
    with pytest.raises(ValueError, match="returned the shape"):
        Decoder(code, toric_decoder=lambda checks, p: lambda shots: shots).decode_batch(syndromes)
    with pytest.raises(ZeroDivisionError):
        Decoder(code, toric_decoder=lambda checks, p: lambda shots: 1 / 0, threads=2).decode_batch(syndromes)


def test_a_trace_starts_with_the_restricted_syndromes_and_ends_clean():
    trace = DECODER.trace(SYNDROMES[0])
    assert np.array_equal(trace.lit[0].reshape(3, -1).any(axis=0), SYNDROMES[0])
    assert trace.lit[-2].any()
    assert not trace.lit[-1].any()
    assert set(np.sum(np.diff(trace.segments, axis=1) ** 2, axis=2).ravel()) == {3, 4}
    assert set(trace.restriction) == {0b0111, 0b1011, 0b1101}


def test_run_and_fit_agree_with_the_command():
    points = chromasweep.run(DATA / "config.json", "out.csv")
    assert totals(Path("out.csv").read_text()) == totals((DATA / "results.csv").read_text())
    assert chromasweep.fit(points) == chromasweep.fit("out.csv")
    assert f"{100 * chromasweep.fit(points)[0]['threshold']:.1f}"[:2] in cli("fit", "out.csv").stdout.decode()
    (point,) = chromasweep.run({"sizes": np.array([4]), "noise": {"p": np.float64(0.13)}, "max_shots": 1000}, seed=1)
    assert [point.errors] == [
        counts["errors"] for counts in totals(cli("run", write_config()).stdout.decode()).values()
    ]


def test_weights_are_those_of_the_corrections_and_serve_postselection():
    code = Code("triangular", 7)
    errors = draw(4000, code.num_qubits, 0.08)
    decoder = Decoder(code, p=0.08)
    corrections, weights = decoder.decode_batch(errors @ code.checks.T % 2, return_weights=True)
    assert weights == pytest.approx(corrections.sum(axis=1) * np.log(0.92 / 0.08))
    assert decoder.decode(code.checks @ errors[0] % 2, return_status=True, return_weights=True)[1:] == (0, weights[0])
    failed = failures(decoder, errors)
    assert failed[weights < np.median(weights)].mean() < failed.mean() / 3
    with pytest.raises(ValueError, match="weigh nothing"):
        DECODER.decode(SYNDROMES[0], return_weights=True)
