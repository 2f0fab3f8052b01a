import itertools
import json
import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
import sinter
from conftest import DATA, PROGRAM, cli, totals, write_config

OUT = Path("out.csv")
RUN = ["run", "config.json", "--out", OUT, "--threads", "1", "--backend", "cpu"]


def study(shots):
    """Some points end at max_shots, and some at max_errors."""
    write_config(
        sizes=[4, 6], noise={"p": {"from": 0.1, "to": 0.2, "points": 12}}, max_shots=shots, max_errors=shots // 3
    )
    return totals(cli("run", "config.json").stdout.decode())


def wait_for_a_new_row(process):
    lines = OUT.read_bytes().count(b"\n") if OUT.exists() else 0
    while not OUT.exists() or OUT.read_bytes().count(b"\n") <= max(lines, 1):
        assert process.poll() is None
        time.sleep(0.005)


def start(*launcher):
    return subprocess.Popen([*launcher, PROGRAM, *RUN], stderr=subprocess.PIPE, text=True)


def test_twenty_kills_change_no_count():
    began = time.monotonic()
    expected = study(30000)
    # On one thread, the study takes longer than the 20 waits together.
    longest_wait = (time.monotonic() - began) / 12
    moments = random.Random(1)
    for _ in range(20):
        with start() as run:
            time.sleep(moments.uniform(0, longest_wait))
            run.kill()
        assert run.returncode in (0, -signal.SIGKILL)
    cli(*RUN)
    assert totals(OUT.read_text()) == expected


def test_a_config_that_has_grown_takes_only_what_is_missing():
    write_config(max_shots=1001)
    cli(*RUN)
    before = OUT.read_text()
    write_config(sizes=[6, 4], noise={"p": [0.12, 0.13]}, max_shots=2500)
    cli(*RUN)
    assert OUT.read_text().startswith(before)
    assert totals(OUT.read_text()) == totals(cli("run", "config.json").stdout.decode())
    assert "4 of 4 points are finished" in cli(*RUN).stderr


def test_resuming_survives_sinter_combine_and_another_seed():
    write_config(max_shots=700)
    cli(*RUN)
    write_config(max_shots=1000)
    cli(*RUN, "--seed", 2)
    (combined,) = sinter.read_stats_from_csv_files(OUT)
    OUT.write_text(f"{sinter.CSV_HEADER}\n{combined.to_csv_line()}\n")
    write_config(max_shots=1500)
    cli(*RUN)
    (counts,) = sinter.read_stats_from_csv_files(OUT)
    parts = [
        cli("run", write_config(max_shots=shots, seed=seed)).stdout.decode() for seed, shots in ((1, 1200), (2, 300))
    ]
    assert counts.custom_counts["steps"] == sum(point["steps"] for part in parts for point in totals(part).values())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_cleanly_and_a_second_writer_is_refused(stop):
    write_config(max_shots=1e12)
    with start() as run:
        try:
            wait_for_a_new_row(run)
            assert "another run is writing" in cli(*RUN, status=2).stderr
        finally:
            run.send_signal(stop)
        assert "the same command resumes" in run.stderr.read()
    (counts,) = totals(OUT.read_text()).values()
    assert totals(cli("run", write_config(max_shots=counts["shots"])).stdout.decode()) == totals(OUT.read_text())


def test_a_torn_row_is_dropped_and_taken_again():
    expected = study(600)
    cli(*RUN)
    OUT.write_bytes(OUT.read_bytes()[:-30])
    assert "is torn, and was dropped" in cli(*RUN).stderr
    assert totals(OUT.read_text()) == expected


@pytest.mark.parametrize("content", [b"my notes", b"a,b\n1,2\n", b"\x89PNG\0\0"])
def test_another_kind_of_file_is_left_untouched(content):
    write_config()
    OUT.write_bytes(content)
    assert "not a results file" in cli(*RUN, status=2).stderr
    assert OUT.read_bytes() == content


def test_a_full_disk_is_an_error_and_harms_no_row():
    expected = study(600)
    result = cli(*RUN, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)))
    assert "cannot write out.csv" in result.stderr
    assert OUT.read_text().endswith("\n")
    assert 0 < len(totals(OUT.read_text())) < len(expected)
    assert "warning" not in cli(*RUN).stderr
    assert totals(OUT.read_text()) == expected


def test_rows_are_added_as_a_spreadsheet_saved_the_file():
    write_config()
    cli(*RUN)
    text = OUT.read_text().replace(",", "\t", 13).replace('}","{', '}"\t"{')
    OUT.write_text(text.rstrip(), encoding="utf-16", newline="\r\n")
    write_config(max_shots=1500)
    cli(*RUN)
    assert totals(OUT.read_text("utf-16").replace("\t", ",")) == totals(cli("run", "config.json").stdout.decode())


def test_fit_reads_joined_files_and_warns_of_the_same_shots():
    stored = (DATA / "results.csv").read_text()
    header, *rows = stored.splitlines(keepends=True)
    OUT.write_text("".join([header, *rows[:3], header, *rows[3:]]))
    joined = cli("fit", OUT, "--json")
    assert (joined.stdout, joined.stderr) == (cli("fit", DATA / "results.csv", "--json").stdout, "")
    assert "same shots twice" in cli("fit", OUT, DATA / "results.csv").stderr


@pytest.mark.parametrize("ranks", ["2", "3"])
def test_ranks_change_no_count(mpirun, ranks):
    expected = study(5000)
    with start(*mpirun, ranks) as run:
        assert run.stderr.read().count(f"ranks: {ranks}") == 1
    assert run.returncode == 0
    assert totals(OUT.read_text()) == expected


def test_a_killed_rank_changes_no_count(mpirun):
    expected = study(20000)
    with start(*mpirun, "3", "sh", "-c", 'echo $$ > "rank$OMPI_COMM_WORLD_RANK"; exec "$0" "$@"') as run:
        wait_for_a_new_row(run)
        os.kill(int(Path("rank2").read_text()), signal.SIGKILL)
        run.stderr.read()
    assert run.returncode != 0
    assert totals(OUT.read_text()) != expected
    with start(*mpirun, "2") as run:
        run.stderr.read()
    assert totals(OUT.read_text()) == expected


def test_ranks_that_are_bound_to_one_core_are_warned_of(mpirun, monkeypatch):
    write_config()
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "16")
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    command = [*mpirun, "2", *one_core, PROGRAM, "run", "config.json", "--backend", "cpu"]
    assert "bound each rank to 1 core(s), where 8" in subprocess.run(command, capture_output=True, text=True).stderr
    assert "warning" not in subprocess.run([*command, "--threads", "1"], capture_output=True, text=True).stderr


def test_ranks_that_are_told_only_their_rank_share_the_study(mpirun):
    expected = study(1000)
    with start(*mpirun, "2", "env", "-u", "OMPI_COMM_WORLD_SIZE") as run:
        assert run.stderr.read().count("ranks: 2") == 1
    assert totals(OUT.read_text()) == expected


@pytest.mark.usefixtures("mpirun")
def test_a_rank_of_a_foreign_launcher_does_not_repeat_the_study():
    write_config()
    assert "launcher" in cli(*RUN, status=2, env={**os.environ, "PALS_RANKID": "1"}).stderr
    assert not OUT.exists()
    cli(*RUN, env={**os.environ, "PALS_RANKID": "0"})


def test_rows_are_synced_while_the_run_goes_on():
    Path("spy.cpp").write_text('#include <unistd.h>\nextern "C" int fsync(int) { return write(2, "sync\\n", 5) - 5; }')
    subprocess.run(["c++", "-shared", "-fPIC", "spy.cpp", "-o", "spy.so"], check=True)
    write_config(max_shots=1e12)
    with start("env", "LD_PRELOAD=./spy.so", "timeout", "-s", "KILL", "60") as run:
        try:
            syncs = (line for line in run.stderr if line == "sync\n")
            assert len(list(itertools.islice(syncs, 2))) == 2
        finally:
            run.terminate()


@pytest.mark.parametrize(("stored", "asked"), [(0.18000000000000002, 0.18), (0.18, 0.18000000000000002)])
def test_two_spellings_of_p_are_one_point(stored, asked):
    write_config(noise={"p": stored}, max_shots=600)
    cli(*RUN)
    write_config(noise={"p": [asked, stored]}, max_shots=1500)
    cli(*RUN)
    undisturbed = cli("run", write_config(noise={"p": stored}, max_shots=1500)).stdout.decode()
    assert totals(OUT.read_text()) == totals(undisturbed)


def test_two_spellings_that_are_both_stored_count_together():
    for p in (0.18, 0.18000000000000002):
        with OUT.open("ab") as file:
            file.write(cli("run", write_config(noise={"p": p}, max_shots=600)).stdout)
    write_config(noise={"p": 0.18}, max_shots=1200)
    assert "1 of 1 points are finished" in cli(*RUN).stderr
    assert [point["shots"] for point in json.loads(cli("fit", OUT, "--json").stdout)[0]["points"]] == [1200]
