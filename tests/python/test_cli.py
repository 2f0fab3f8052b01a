import hashlib
import json
import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import stim
from conftest import BCC4, DATA, PROGRAM, ROOT, cli, totals, write_config

from chromasweep import Code, Decoder

FORMATS = ["01", "b8", "hits", "dets", "ptb64", "r8"]


def read(path, fmt, **widths):
    return stim.read_shot_data_file(path=path, format=fmt, **widths).astype(np.uint8)


def test_help_version_and_info():
    assert b"decode" in cli("--help").stdout
    assert b"--obs_out" in cli("decode", "--help").stdout
    assert cli("--version").stdout.startswith(b"chromasweep 0.")
    assert b"baseline" in cli("info").stdout
    assert b"cpu (baseline) agrees with the reference" in cli("info", "--check").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Usage"),
        (["rnu"], 'the nearest known is "run"'),
        (["run", "absent.json"], "cannot open absent.json"),
        (["run", "."], "is a directory"),
        (["run", "/dev/zero"], "larger than 1 MiB"),
        (["sample", *BCC4, "--p", "13.1", "--shots", 1], "percent"),
        (["sample", *BCC4, "--p", "0.1", "--shots", -1], "--shots: expected a whole number"),
        (["sample", *BCC4, "--p", "0.1", "--shots", 65, "--out-format", "ptb64"], "multiple of 64"),
        (["sample", *BCC4, "--p", "0.1", "--shots", 1, "--out", "a", "--errors_out", "./a"], "would overwrite"),
        (["export", "--lattice", "bcc", "--out", "x"], "needs a size"),
        (["export", "--lattice", "bcc", "--size", 1000, "--out", "x"], "past the limit"),
        (["decode", *BCC4, "--in_format", "b9"], 'the nearest known is "b8"'),
        (["decode", *BCC4, "--decoder", '{"rule": "greed"}'], '"greedy"'),
        (["decode", *BCC4, "--type", 1, "--backend", "cuda"], "CPU only"),
        (["fit", DATA / "config.json"], "not a results file"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(arguments, message):
    assert message in cli(*arguments, status=2, input=b"").stderr
    assert not os.listdir()


def test_without_a_gpu_auto_says_so_and_cuda_is_refused():
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    assert "backend: cpu" in cli("run", write_config(), env=hidden).stderr
    assert "cuda backend cannot be used" in cli("run", "config.json", "--backend", "cuda", status=2, env=hidden).stderr


def test_run_writes_sinters_csv():
    result = cli("run", write_config(decoder=["sweep", "belief-sweep"], max_shots=1e3))
    header, *rows = result.stdout.decode().splitlines()
    row = next(row for row in rows if ",sweep," in row)  # Points are written as they finish.
    assert header == "shots,errors,discards,seconds,decoder,strong_id,json_metadata,custom_counts"
    metadata, counts = next(point for point in totals(result.stdout.decode()).items() if "iterations" not in point[0])
    assert counts["shots"] == 1000
    assert counts["errors"] > counts["timeouts"] > 0
    assert json.loads(metadata)["qubits"] == 768
    description = f'{{"decoder":"sweep","json_metadata":{metadata}}}'
    assert row.split(",")[5] == hashlib.sha256(description.encode()).hexdigest()
    assert "95% interval" in result.stderr


def test_a_drawn_seed_is_printed_and_repeats_the_run():
    first = cli("run", write_config(seed=None))
    seed = first.stderr.split("seed: ")[1].split()[0]
    assert totals(cli("run", "config.json", "--seed", seed).stdout.decode()) == totals(first.stdout.decode())


def test_a_terminal_gets_a_progress_bar_with_time_left():
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [PROGRAM, "run", write_config(max_shots=1e12)], stdout=subprocess.DEVNULL, stderr=theirs
    ) as run:
        os.close(theirs)
        shown = b""
        try:
            while b":" not in shown.partition(b"points")[2]:
                shown += os.read(ours, 1000)
        finally:
            run.kill()
    assert b"0/1 points" in shown


def test_a_lattice_file_gives_the_built_in_lattices_results():
    cli("export", *BCC4, "--out", "study/code")
    write_config("study/config.json", code={"lattice": "code/lattice.json"}, sizes=None)
    from_file = totals(cli("run", "study/config.json").stdout.decode())
    assert list(from_file.values()) == list(totals(cli("run", write_config()).stdout.decode()).values())


@pytest.mark.parametrize("fmt", FORMATS)
def test_stim_reads_what_we_write_and_we_read_what_it_writes(fmt):
    code = ["--lattice", "hexagonal", "--size", 9]
    cli("export", *code, "--out", ".")
    checks, logicals = (scipy.io.mmread(f"{name}.mtx", spmatrix=False) for name in ("checks", "logicals"))
    cli(
        "sample",
        *code,
        "--p",
        0.01,
        "--shots",
        128,
        "--seed",
        1,
        "--out",
        "s",
        "--errors_out",
        "e",
        "--out_format",
        fmt,
    )
    syndromes = read("s", fmt, num_detectors=81)
    assert np.array_equal(syndromes, read("e", fmt, num_measurements=162) @ checks.T % 2)
    assert 0 < syndromes.any(axis=1).sum() < 128

    stim.write_shot_data_file(data=syndromes.astype(bool), path="stim", format=fmt, num_detectors=81)
    assert Path("stim").read_bytes() == Path("s").read_bytes()
    cli("decode", *code, "--in", "stim", "--in-format", fmt, "--out", "c", "--obs_out", "o", "--out-format", fmt)
    corrections = read("c", fmt, num_measurements=162)
    assert np.array_equal(corrections @ checks.T % 2, syndromes)
    assert np.array_equal(corrections @ logicals.T % 2, read("o", fmt, num_observables=4))


@pytest.mark.parametrize("fmt", FORMATS)
@pytest.mark.parametrize(("lattice", "size"), [("hexagonal", 6), ("bcc", 4)])
def test_appended_observables_are_dropped(fmt, lattice, size):
    code = Code(lattice, size)
    shots = code.to_stim_circuit(0.02).compile_detector_sampler(seed=1).sample(64, append_observables=True)
    shots[0, :] = 0  # A run of more than 255 zeros.
    widths = {"num_detectors": code.num_checks}
    stim.write_shot_data_file(data=shots[:, : code.num_checks], path="plain", format=fmt, **widths)
    stim.write_shot_data_file(data=shots, path="longer", format=fmt, num_observables=code.num_logicals, **widths)
    decode = ["decode", "--lattice", lattice, "--size", size, "--in_format", fmt, "--in"]
    expected = cli(*decode, "plain").stdout
    assert cli(*decode, "longer", "--in_includes_appended_observables").stdout == expected
    if fmt in ("01", "dets"):
        assert cli(*decode, "longer").stdout == expected
    else:
        assert "--in_includes_appended_observables" in cli(*decode, "longer", status=2).stderr


def test_sample_and_decode_through_a_pipe_agree_with_run():
    noise = ["--p", 0.02, "--q", 0.02, "--cycles", 9]
    records = cli(
        "sample", *BCC4, *noise, "--shots", 5000, "--seed", 1, "--errors_out", "e", "--out_format", "b8"
    ).stdout
    result = cli(
        "decode", *BCC4, *noise, "--in_format", "b8", "--obs_out", "o", "--status_out", "status", input=records
    )
    cli("export", *BCC4, "--out", ".")
    flipped = read("e", "b8", num_measurements=768) @ scipy.io.mmread("logicals.mtx", spmatrix=False).T % 2
    timeouts = np.array(Path("status").read_text().split()) == "timeout"
    failures = timeouts | (flipped != read("o", "01", num_observables=9)).any(axis=1)
    config = write_config(noise={"p": 0.02, "q": "p", "cycles": 9}, max_shots=5000)
    (counts,) = totals(cli("run", config).stdout.decode()).values()
    assert (failures.sum(), timeouts.sum()) == (counts["errors"], counts["timeouts"])
    assert f"{timeouts.sum()} of 5000 shots are not ok" in result.stderr


@pytest.mark.parametrize("size", [3, 6])
def test_stims_detection_events_are_read_as_such_only_when_asked(size):
    code = Code("hexagonal", size)
    sampler = code.to_stim_circuit(0.001, 0.001, 4).compile_detector_sampler(seed=1)
    events, flips = sampler.sample(2000, separate_observables=True)
    stim.write_shot_data_file(data=events, path="events", format="dets", num_detectors=4 * code.num_checks)
    decode = ["decode", "--lattice", "hexagonal", "--size", size, "--cycles", 4, "--in", "events", "--obs_out", "o"]

    def wrong():
        return (read("o", "01", num_observables=4) != flips).any(axis=1).sum()

    assert "warning: these dets are raw syndromes" in cli(*decode, "--in_format", "dets").stderr
    misread = wrong()
    assert "records: detection events" in cli(*decode, "--in_format", "dets", "--detection_events").stderr
    assert wrong() < misread * (0.02 if size == 6 else 0.8)
    twin = Decoder(code).decode_batch(events, cycles=4, detection_events=True, observables=True)
    assert np.array_equal(twin, read("o", "01", num_observables=4))


def test_sample_writes_either_reading_and_says_which():
    sample = ["sample", "--lattice", "hexagonal", "--size", 3, "--p", 0.1, "--q", 0.1, "--shots", 99, "--seed", 1]
    assert "records: raw syndromes" in cli(*sample, "--cycles", 5, "--out", "raw").stderr
    cli(*sample, "--cycles", 5, "--out", "events", "--detection-events")
    raw, events = (read(name, "01", num_detectors=45).reshape(99, 5, 9) for name in ("raw", "events"))
    assert np.array_equal(np.bitwise_xor.accumulate(events, axis=1), raw)
    assert "warning: q has no effect" in cli(*sample).stderr
    assert "warning: p and q have no effect on sweep" in cli("decode", *BCC4, "--p", 0.1, input=b"").stderr


def test_a_failed_decode_leaves_no_output_and_harms_no_file():
    good = cli("sample", *BCC4, "--p", 0.05, "--shots", 5000).stdout
    Path("in").write_bytes(good + b"0101\n")
    Path("out").write_text("earlier")
    result = cli("decode", *BCC4, "--in", "in", "--out", "out", "--obs_out", "obs", "--threads", 1, status=2)
    assert "in: line 5001 has 4 bits, but 896 were expected" in result.stderr
    os.link("in", "alias")
    assert "would overwrite the input" in cli("decode", *BCC4, "--in", "in", "--out", "alias", status=2).stderr
    with open("in") as redirected:
        assert "would overwrite the input" in cli("decode", *BCC4, "--out", "in", stdin=redirected, status=2).stderr
    assert sorted(os.listdir()) == ["alias", "in", "out"]
    assert Path("out").read_text() == "earlier"


def test_an_interrupted_decode_leaves_nothing():
    with subprocess.Popen(
        [PROGRAM, "decode", *map(str, BCC4), "--out", "out"], stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as decode:
        assert decode.stderr.readline().startswith(b"backend")
        while decode.poll() is None:
            decode.send_signal(signal.SIGINT)
            time.sleep(0.05)
    assert decode.returncode == 1
    assert not os.listdir()


def test_the_order_of_bits_never_changes():
    for line in (DATA / "bit_order.txt").read_text().splitlines():
        digest, *code = line.split()
        cli("export", *code, "--out", ".")
        matrices = b"".join(Path(f"{name}.mtx").read_bytes() for name in ("checks", "stabilizers", "logicals"))
        assert hashlib.sha256(matrices).hexdigest() == digest, code


def test_stored_files_still_open_and_their_shots_are_the_same():
    stored = (DATA / "results.csv").read_text()
    assert totals(cli("run", DATA / "config.json").stdout.decode()) == totals(stored)
    Path("results.csv").write_text(stored)
    cli("run", DATA / "config.json", "--out", "results.csv")
    assert Path("results.csv").read_text() == stored
    assert b"threshold" in cli("fit", "results.csv").stdout
    assert "18 qubits" in cli("export", "--lattice", DATA / "lattice.json", "--out", ".").stderr
    assert "7 qubits, 3 checks" in cli("export", "--lattice", DATA / "bounded_lattice.json", "--out", ".").stderr
    study = {"code": {"family": "toric", "lattice": "cubic"}, "sizes": 4}
    own, built_in = (
        totals(cli("run", write_config(**study, decoder={"rule": rule})).stdout.decode()).values()
        for rule in (str(DATA / "rule.json"), "trailing")
    )
    assert list(own) == list(built_in)


def test_every_shipped_config_runs():
    paths = sorted((ROOT / "configs").rglob("*.json"))
    assert len(paths) > 20
    for path in paths:
        config = json.loads(path.read_text())
        noise = {**config["noise"], "erasure" if "erasure" in config["noise"] else "p": 0.001}
        write_config(**{**config, "sizes": config["sizes"][:1], "noise": noise, "max_shots": 1, "precision": None})
        decoders = len(config["decoder"]) if isinstance(config["decoder"], list) else 1
        assert len(cli("run", "config.json").stdout.splitlines()) == 1 + decoders, path


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"noise": {"p": 0.1, "q": "p"}}, "q"),
        ({"decoder": {"steps_per_cycle": 2}}, "steps_per_cycle"),
        ({"decoder": {"name": "belief-sweep", "iterations_per_cycle": 2}}, "iterations_per_cycle"),
        ({"decoder": {"directions": "fixed", "period": 2}}, "period"),
        ({"code": {"lattice": "cubic", "family": "toric"}, "decoder": {"decode_on": "original"}}, "decode_on"),
        ({"max_errors": 100}, "max_errors"),
    ],
)
def test_a_key_without_effect_is_warned_of(keys, idle):
    assert f"warning: {idle} has no effect" in cli("run", write_config(max_shots=10, **keys)).stderr


def test_cycles_can_follow_the_size():
    def run(cycles, sizes):
        return cli("run", write_config(sizes=sizes, noise={"p": 0.02, "q": "p", "cycles": cycles}, max_shots=100))

    result = run([4, "L", "3L"], [4, 6])
    assert "warning" not in result.stderr
    points = totals(result.stdout.decode())
    assert sorted(json.loads(metadata)["cycles"] for metadata in points) == [4, 4, 4, 6, 12, 18]
    assert next(iter(totals(run(18, 6).stdout.decode()).values())) in points.values()
    fits = json.loads(cli("fit", "-", "--json", input=result.stdout).stdout)
    assert {one["metadata"]["cycles"]: one["sizes"] for one in fits} == {4: [4, 6], "L": [4, 6], "3L": [4, 6]}
    assert '"3L", but found "1.5L"' in cli("run", write_config(noise={"p": 0.1, "cycles": "1.5L"}), status=2).stderr
