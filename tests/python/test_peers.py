"""Against software that we did not write."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pymatching
import pytest
import scipy.sparse
import sinter
from conftest import DATA, draw
from ldpc import BpOsdDecoder
from panqec.codes import Color3DCode, Color488Code, Color666ToricCode

import chromasweep
from chromasweep import Code, Decoder, _core
from chromasweep.sinter import SinterDecoder


def random_graph(nodes, edges):
    rng = np.random.default_rng(1)
    first = rng.integers(nodes, size=edges)
    ends = np.concatenate([first, (first + rng.integers(1, 6, size=edges)) % nodes])
    return scipy.sparse.csr_array((np.ones(2 * edges, np.uint8), (ends, np.tile(np.arange(edges), 2))))


@pytest.mark.parametrize(
    ("checks", "p", "heaviest"),
    [
        (Code("square", 20, family="toric").checks, 0.11, 1),
        (Code("square", 16, family="toric").checks, 0.3, 50),
        (Code("square-octagon", 16, family="toric", colors=[0, 1]).checks, 0.18, 1),
        (Code("hexagonal", 15, family="toric").checks, 0.07, 3),
        (Code("cubic", 8, 1, family="toric").checks, 0.035, 1000),
        (Code("bcc", 8, family="toric", colors=[0, 2]).checks, 0.06, 1),
        (random_graph(200, 700), 0.1, 20),
        # Without some of their nodes, graphs have edges to a boundary.
        (Code("square", 20, family="toric").checks[20:], 0.11, 1),
        (Code("cubic", 8, 1, family="toric").checks[64:], 0.04, 1000),
        (random_graph(200, 700)[::3], 0.1, 20),
        (random_graph(200, 500)[1:], 0.2, 3),
    ],
)
def test_matchings_weigh_exactly_what_pymatchings_do(checks, p, heaviest):
    checks = checks[:, checks.sum(axis=0) > 0]
    weights = np.random.default_rng(2).integers(1, heaviest + 1, checks.shape[1])
    syndromes = np.ascontiguousarray(draw(2000, checks.shape[1], p) @ checks.T % 2)
    ours = _core.match(checks.indptr.tolist(), checks.indices.tolist(), weights.tolist(), syndromes)
    theirs = pymatching.Matching.from_check_matrix(checks, weights.astype(float)).decode_batch(syndromes)
    assert np.array_equal(ours @ checks.T % 2, syndromes)
    assert np.array_equal(ours @ weights, theirs @ weights)


@pytest.mark.parametrize("cycles", [1, 4])
def test_pymatching_serves_as_the_toric_decoder(cycles):
    code = Code("square-octagon", 8)
    p = 0.07 if cycles == 1 else 0.035
    errors = np.cumsum(draw(cycles * 3000, code.num_qubits, p).reshape(cycles, 3000, -1), axis=0) % 2
    rounds = np.stack([error @ code.checks.T % 2 for error in errors], axis=1)
    rounds[:, :-1] ^= draw(3000, (cycles - 1) * code.num_checks, p, 2).reshape(rounds[:, :-1].shape)
    theirs = Decoder(code, p=p, toric_decoder=lambda H, f: pymatching.Matching(H, weights=np.log((1 - f) / f)))
    rates = []
    for decoder in (theirs, Decoder(code, "mwpm", p=p)):
        residual = errors[-1] ^ decoder.decode_batch(rounds)
        assert not (residual @ code.checks.T % 2).any()
        rates.append((residual @ code.logicals.T % 2).any(axis=1).mean())
    assert 0.03 < rates[0] < 0.5
    assert rates[1] == pytest.approx(rates[0], abs=0.025)


def panqec_verdicts(theirs, code, part, p, name=None):
    """Draws errors on one half of PanQEC's symplectic vector, and lets PanQEC say if each was corrected."""
    decoder = Decoder(code, name, p=None if name == "sweep" else p)
    verdicts = []
    for flips in draw(40, theirs.n, p):
        error = np.zeros((2, theirs.n), np.uint8)
        error[part] = flips
        syndrome = theirs.measure_syndrome(error.ravel())
        own = theirs.extract_z_syndrome(syndrome) if part == 0 else theirs.extract_x_syndrome(syndrome)
        error[part] ^= decoder.decode(own, return_status=True)[0]
        verdicts.append(theirs.is_success(error.ravel()))
    return np.mean(verdicts)


@pytest.mark.parametrize("make", [lambda: Color488Code(4), lambda: Color666ToricCode(4)])
def test_panqec_judges_our_corrections_in_2d(make):
    theirs = make()
    for part, checks in enumerate((theirs.Hz, theirs.Hx)):
        code = Code.from_check_matrix(checks)
        assert code.num_logicals == theirs.k
        assert panqec_verdicts(theirs, code, part, 0.02) >= 0.95
        assert panqec_verdicts(theirs, code, part, 0.3) < 0.3


def test_panqec_judges_our_corrections_in_3d():
    theirs = Color3DCode(4)
    cells = np.array(theirs.stabilizer_coordinates)[theirs.z_indices]
    loops = Code.from_check_matrix(theirs.Hz, 2, checks=theirs.Hx, coordinates=cells, periods=16 * np.eye(3))
    assert loops.num_logicals == theirs.k
    assert panqec_verdicts(theirs, loops, 1, 0.05, "sweep") >= 0.95
    assert panqec_verdicts(theirs, loops, 1, 0.15, "belief-sweep") >= 0.95
    assert panqec_verdicts(theirs, loops, 1, 0.3, "sweep") < 0.3
    assert panqec_verdicts(theirs, Code.from_check_matrix(theirs.Hz, 1), 0, 0.001) >= 0.9


def test_belief_sweep_fails_less_often_than_bp_osd():
    code = Code("bcc", 4)
    errors = draw(120, code.num_qubits, 0.21)
    syndromes = errors @ code.checks.T % 2
    osd = BpOsdDecoder(
        scipy.sparse.csr_matrix(code.checks),
        error_rate=0.21,
        max_iter=60,
        bp_method="ms",
        ms_scaling_factor=0.75,
        osd_method="osd0",
    )
    theirs = ((errors ^ np.array([osd.decode(syndrome) for syndrome in syndromes])) @ code.logicals.T % 2).any(axis=1)
    corrections, status = Decoder(code, "belief-sweep", p=0.21).decode_batch(syndromes, return_status=True)
    ours = ((errors ^ corrections) @ code.logicals.T % 2).any(axis=1) | (status != 0)
    assert ours.sum() < theirs.sum()


@pytest.mark.parametrize(
    ("lattice", "size", "noise"),
    [("bcc", 4, (0.13, 0, 1)), ("bcc", 4, (0.035, 0.035, 6)), ("hexagonal", 6, (0.035, 0.02, 3))],
)
def test_sinter_collect_agrees_with_run(lattice, size, noise):
    shots = 4000
    task = sinter.Task(circuit=Code(lattice, size).to_stim_circuit(*noise))
    (theirs,) = sinter.collect(
        num_workers=2, tasks=[task], decoders=["ours"], custom_decoders={"ours": SinterDecoder()}, max_shots=shots
    )
    noise_keys = dict(zip(("p", "q", "cycles"), noise, strict=True))
    (ours,) = chromasweep.run(
        {"code": {"lattice": lattice}, "sizes": size, "noise": noise_keys, "max_shots": 10 * shots, "seed": 1}
    )
    rate = ours.errors / ours.shots
    assert 0.05 < rate < 0.6
    # sinter takes no seed. At 4.5 standard deviations this fails by chance once in 100,000 runs.
    assert theirs.errors / theirs.shots == pytest.approx(rate, abs=4.5 * np.sqrt(1.1 * rate * (1 - rate) / shots))


def test_sinter_counts_timeouts_as_run_does():
    config = {"code": {"lattice": "cubic", "family": "toric"}, "sizes": 4, "noise": {"p": 0.1}, "max_shots": 2e5}
    (ours,) = chromasweep.run(config, seed=1)
    circuit = Code("cubic", 4, family="toric").to_stim_circuit(0.1)
    Path("cubic.stim").write_text(str(circuit.flattened()))
    flags = "--circuits cubic.stim --decoders chromasweep chromasweep-belief --max_shots 40000 --processes 2 --quiet"
    module = ["--custom_decoders_module_function", "chromasweep.sinter:sinter_decoders"]
    command = [Path(sys.executable).with_name("sinter"), "collect", *flags.split(), *module]
    subprocess.run([*command, "--save_resume_filepath", "out.csv"], check=True)
    theirs = {one.decoder: one for one in sinter.read_stats_from_csv_files("out.csv")}
    # A quarter of the failures are timeouts in which no observable flipped. The margin is 5 standard deviations.
    assert theirs["chromasweep"].errors == pytest.approx(ours.errors / 5, abs=320)
    assert theirs["chromasweep"].discards == 0
    assert theirs["chromasweep-belief"].errors < theirs["chromasweep"].errors


def test_a_circuit_survives_flattening_and_keeps_the_users_order_of_checks():
    code = Code.from_check_matrix(Code("hexagonal", 6).checks[[*range(36), 0]][::-1])
    circuit = code.to_stim_circuit(0.003, 0.003, 5)
    events, flips = circuit.compile_detector_sampler(seed=1).sample(500, separate_observables=True, bit_packed=True)
    packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
    direct = Decoder(code, p=0.003).decode_batch(events, cycles=5, detection_events=True, observables=True, **packed)
    assert np.mean(direct != flips) < 0.02 < np.mean(flips != 0)
    for model in (circuit.flattened().detector_error_model(), circuit.detector_error_model().flattened()):
        compiled = SinterDecoder().compile_decoder_for_dem(dem=model)
        assert np.array_equal(compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events), direct)


def test_ldpc_serves_as_the_toric_decoder():
    def osd(checks, rates):
        return BpOsdDecoder(scipy.sparse.csr_matrix(checks), error_channel=list(rates))

    code = Code("hexagonal", 6)
    syndromes = draw(50, code.num_qubits, 0.05) @ code.checks.T % 2
    assert np.array_equal(Decoder(code, toric_decoder=osd).decode_batch(syndromes) @ code.checks.T % 2, syndromes)


def test_sinter_reads_combines_and_plots_our_results():
    command = Path(sys.executable).with_name("sinter")
    results = DATA / "results.csv"
    Path("combined.csv").write_bytes(subprocess.check_output([command, "combine", results]))
    assert chromasweep.fit("combined.csv") == chromasweep.fit(results)
    assert chromasweep.fit(sinter.read_stats_from_csv_files(results)) == chromasweep.fit(results)
    subprocess.check_call(
        [command, "plot", "--in", results, "--x_func", "m.p", "--group_func", "m.size", "--out", "plot.png"]
    )
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")
