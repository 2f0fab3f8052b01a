"""Codes with boundaries: ours beside exact decoding, and other people's."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from conftest import cli, draw, failures, totals, write_config
from ldpc import mod2
from qcodeplot3d.cc_3d import construct_cubic_logicals, cubic_3d_dual_graph

from chromasweep import Code, Decoder, plot
from chromasweep.sinter import SinterDecoder

STEANE = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
REED_MULLER = [[qubit >> bit & 1 for qubit in range(1, 16)] for bit in range(4)]


def maximum_likelihood_failures(code, errors, p):
    """Sums over all stabilizers. In these codes, flipping every qubit is the logical operator."""

    def words(bits):
        return np.packbits(np.pad(bits, ((0, 0), (0, 128 - code.num_qubits))), axis=1).view(np.uint64)

    group = np.zeros((2, 1), np.uint64)
    for generator in words(code.stabilizers.toarray()):
        group = np.hstack([group, group ^ generator[:, None]])
    odds = (p / (1 - p)) ** np.arange(code.num_qubits + 1)
    count = 0
    for low, high in words(errors):
        weights = np.bincount(np.bitwise_count(group[0] ^ low) + np.bitwise_count(group[1] ^ high), None, len(odds))
        count += weights @ odds < weights[::-1] @ odds
    return count


@pytest.mark.parametrize(("distance", "p", "most"), [(3, 0.10, 1.1), (5, 0.15, 1.3)])
def test_the_descent_comes_near_maximum_likelihood(distance, p, most):
    code = Code("tetrahedral", distance)
    errors = draw(20000, code.num_qubits, p)
    best = maximum_likelihood_failures(code, errors, p)
    ours = failures(Decoder(code, "belief-sweep", p=p, descent=12), errors).sum()
    print(f"{code.num_qubits} qubits: {ours} failures against {best}")
    assert 0.9 * best < ours <= most * best


def rows(supports, qubits):
    return np.array([np.isin(qubits, support) for support in supports], np.uint8)


@pytest.mark.parametrize("decoder", [{}, {"name": "belief-sweep", "p": 0.05}, {"descent": 2}])
def test_qcodeplot3ds_cubic_code_decodes(decoder):
    graph = cubic_3d_dual_graph(6)
    qubits = sorted({qubit for node in graph.nodes() for qubit in node.qubits})
    cells, faces = (
        rows([one.qubits for one in items if one.is_stabilizer], qubits) for items in (graph.nodes(), graph.edges())
    )
    logicals = [rows([one.qubits for one in kind], qubits) for kind in construct_cubic_logicals(graph)]
    strings = min(logicals, key=np.sum)
    code = Code.from_check_matrix(cells, 2, checks=faces)
    assert (code.num_logicals, len(json.loads(code._core.lattice_json())["boundaries"])) == (3, 6)

    errors = draw(1000, len(qubits), 0.05)
    residual = errors ^ Decoder(code, **decoder).decode_batch(errors @ faces.T % 2)
    assert not (residual @ faces.T % 2).any()
    assert (residual @ strings.T % 2).any(axis=1).mean() < 0.01


def test_textbook_matrices_are_found_to_have_boundaries():
    assert not failures(Decoder(Code.from_check_matrix(STEANE)), np.eye(7, dtype=np.uint8)).any()
    assert not failures(Decoder(Code.from_check_matrix(REED_MULLER, 1)), np.eye(15, dtype=np.uint8)).any()
    code = Code.from_check_matrix(REED_MULLER)
    assert (code.num_checks, code.num_logicals) == (18, 1)
    assert not failures(Decoder(code), np.eye(15, dtype=np.uint8)).any()


def independent(matrix, seed=1):
    shuffled = matrix[np.random.default_rng(seed).permutation(matrix.shape[0])]
    return shuffled[mod2.pivot_rows(scipy.sparse.csr_matrix(shuffled))]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("lattice", "size"), [("hexagonal", 6), ("square-octagon", 6), ("bcc", 4)])
def test_missing_vertex_checks_are_solved_from_the_others(lattice, size, seed):
    whole = Code(lattice, size, 1)
    code = Code.from_check_matrix(independent(whole.checks, seed), 1)
    assert code.num_checks < whole.num_checks
    assert code.num_logicals == whole.num_logicals
    assert not failures(Decoder(code), np.eye(code.num_qubits, dtype=np.uint8)).any()


@pytest.mark.parametrize(("lattice", "size"), [("tetrahedral", 9), ("bcc", 6)])
def test_loops_decode_from_independent_rows_with_coordinates(lattice, size):
    whole = Code(lattice, size)
    file = json.loads(whole._core.lattice_json())
    kept = np.arange(0 if lattice == "tetrahedral" else 1, whole.stabilizers.shape[0])
    code = Code.from_check_matrix(
        whole.stabilizers[kept],
        checks=independent(whole.checks),
        coordinates=np.array(file["coordinates"])[kept],
        periods=file.get("periods"),
    )
    assert code.num_checks < whole.num_checks
    assert failures(Decoder(code), draw(500, code.num_qubits, 0.07)).mean() < 0.02


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        (Code("square", 4, family="toric").checks, "as in a toric or surface code"),
        (np.pad(STEANE, ((0, 0), (0, 1))), "qubit 7 is in no row"),
        (np.array(STEANE)[:, [*range(7), 6]], "qubit 7 repeats qubit 6"),
        (Code("hexagonal", 6).checks[:, 1:], r"qubit \d+: its overlap of row \d+ and row \d+ has 1 qubits, not 2"),
        (1 - np.eye(4), r"row \d overlaps rows of all of them"),
        (draw(40, 30, 0.5), "not sums of them"),
    ],
)
def test_what_is_no_color_code_is_refused_in_rows_and_qubits(matrix, reason):
    with pytest.raises(ValueError, match=f"H is no color code.*{reason}"):
        Code.from_check_matrix(matrix)


def test_checks_that_do_not_suffice_are_refused():
    with pytest.raises(ValueError, match="no sum of its rows gives it"):
        Code.from_check_matrix(REED_MULLER, checks=independent(Code.from_check_matrix(REED_MULLER).checks)[1:])


def test_an_exported_file_gives_the_built_in_lattices_results():
    cli("export", "--lattice", "tetrahedral", "--size", 9, "--out", ".")
    file = cli("run", write_config(code={"lattice": "lattice.json"}, sizes=None)).stdout.decode()
    built_in = cli("run", write_config(code={"lattice": "tetrahedral"}, sizes=9)).stdout.decode()
    assert list(totals(file).values()) == list(totals(built_in).values())
    assert json.loads(next(iter(totals(built_in))))["qubits"] == 369


@pytest.mark.parametrize("has_coordinates", [True, False])
def test_a_trace_stays_near_the_code_and_animates(has_coordinates):
    code = Code("tetrahedral", 7)
    code = code if has_coordinates else Code.from_check_matrix(code.stabilizers)
    trace = Decoder(code).trace(code.checks @ draw(1, code.num_qubits, 0.05)[0] % 2)
    assert trace.lit[0].any()
    assert not trace.lit[-1].any()
    lengths = np.linalg.norm(np.diff(trace.segments, axis=1), axis=2)
    assert 0 < lengths.min() <= lengths.max() < 3 * lengths.mean()
    plot.animate(trace).save("shot.gif", writer="pillow", dpi=20)
    assert Path("shot.gif").stat().st_size > 1000


def test_a_circuit_decodes_under_sinter():
    circuit = Code("tetrahedral", 7).to_stim_circuit(0.01, 0.01, 10)
    events, flips = circuit.compile_detector_sampler(seed=1).sample(1000, separate_observables=True, bit_packed=True)
    compiled = SinterDecoder().compile_decoder_for_dem(dem=circuit.detector_error_model())
    assert np.mean(compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips) < 0.02
    assert flips.mean() > 0.3


def test_any_rows_that_generate_the_checks_will_do():
    cells = np.array([[qubit >> bit & 1 for qubit in range(1, 16)] for bit in range(4)])
    rows = np.vstack([cells, [cells[i] & cells[j] for i in range(4) for j in range(i)]])
    code = Code.from_check_matrix(cells, type=2, checks=rows)
    assert not failures(Decoder(code, "belief-sweep", p=0.05), np.eye(15, dtype=np.uint8)).any()
    with pytest.raises(ValueError, match="row 10 of checks is no check"):
        Code.from_check_matrix(cells, type=2, checks=np.vstack([rows, np.eye(1, 15, dtype=int)]))
    with pytest.raises(ValueError, match="checks lacks"):
        Code.from_check_matrix(cells, type=2, checks=rows[:-1])
