"""Draws the plots of docs/performance.md into build/, and prints its tables, all from one run."""

import argparse
import os
import shutil
import statistics
import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from measure import BUILD, PROGRAM, Row, benchmark, resident_bytes, run, seconds_of, wait_for_peak_bytes
from peers import chromobius_rows, draw, pymatching_rows
from tradeoff import draw_plots

from chromasweep import Code, Decoder

ONE_THREAD = ("--backend", "cpu", "--threads", "1")


def median_of(ratio: Callable[[], float], times: int = 3) -> float:
    return statistics.median(ratio() for _ in range(times))


def qubit_step_seconds(job: str) -> float:
    """A whole job's time for each shot, qubit and sweep step."""
    counters = benchmark(job)
    return counters["seconds"] / counters["lanes"] / counters["qubits"] / counters["steps"]


def rule_rows() -> Iterator[Row]:
    def over_built_in(rule: str) -> float:
        return qubit_step_seconds(f"busy_job/{rule}/8") / qubit_step_seconds("busy_job/bcc/8")

    tenth, whole = (median_of(partial(over_built_in, rule)) for rule in ("tenth_changed", "all_changed"))
    text = f"{tenth:.1f} with a tenth of the entries random, {whole:.1f} with all"
    yield "Time of a busy step with a rule file ÷ with the built-in rule, L=8", text


def sweep_rows() -> Iterator[Row]:
    def ratio(job: str, other: str) -> str:
        return f"{median_of(lambda: qubit_step_seconds(job) / qubit_step_seconds(other), 5):.2f}"

    busy = median_of(partial(qubit_step_seconds, "busy_job/bcc/8"))
    yield "Time per qubit and step of a busy job, L=8", f"{busy * 1e12:.0f} ps"
    for what, job, other in [
        ("Time per qubit and step of a busy job, L=32 ÷ L=8", "busy_job/bcc/32", "busy_job/bcc/8"),
        ("Time per qubit and step with `growing` at p=0.10, L=32 ÷ L=8", "whole_job/growing/32", "whole_job/growing/8"),
        (
            "Time per qubit and step at p=0.10, `tetrahedral` d=23 ÷ `bcc` L=8",
            "whole_job/tetrahedral/23",
            "whole_job/growing/8",
        ),
        ("Time per qubit and step at L=12, p=0.16 ÷ a busy job", "whole_job/near_threshold/12", "busy_job/bcc/12"),
    ]:
        yield what, ratio(job, other)
    share = median_of(lambda: benchmark("whole_job/unswept/12")["seconds"] / benchmark("whole_job/noisy/12")["seconds"])
    yield "Share of the time in sampling, measuring and restricting, L=12, p=q=0.01, 128 cycles", f"{share:.2f}"

    def per_qubit(size: int) -> float:
        job = benchmark(f"whole_job/noisy/{size}")
        return job["seconds"] / job["lanes"] / size**3

    yield ("Time per qubit and noisy cycle, L=32 ÷ L=8", f"{median_of(lambda: per_qubit(32) / per_qubit(8)):.2f}")


def boundary_rows() -> Iterator[Row]:
    large = run({"code": {"lattice": "tetrahedral"}, "sizes": 101, "noise": {"p": 0.1}, "max_shots": 512}, *ONE_THREAD)
    yield "Peak memory at tetrahedral d=101", f"{large.peak_bytes / 2**30:.2f} GiB"


def parallel_rows() -> Iterator[Row]:
    """The ways to run one study take turns. Two copies that share nothing show what the machine's cores can give."""
    config = {"sizes": 8, "noise": {"p": 0.1}, "max_shots": 400_000}

    def two_copies() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: run({**config, "max_shots": 200_000}, *ONE_THREAD), range(2)))

    ways: dict[str, Callable[[], object]] = {
        "one": partial(run, config, *ONE_THREAD),
        "threads": partial(run, config, "--backend", "cpu", "--threads", "2"),
        "copies": two_copies,
    }
    if shutil.which("mpirun"):
        local = ["--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
        ways["ranks"] = partial(run, config, *ONE_THREAD, launcher=["mpirun", "--allow-run-as-root", *local, "-n", "2"])
    seconds = dict.fromkeys(ways, 0.0)
    for name in list(ways) * 6:
        seconds[name] += seconds_of(ways[name])
    gain = {name: f"{seconds['one'] / spent:.2f}" for name, spent in seconds.items()}
    text = f"{gain['threads']}, beside {gain['copies']} for two programs that share nothing"
    yield "Speed of two threads ÷ one, L=8, p=0.10", text
    if "ranks" in gain:
        yield "Speed of two MPI ranks ÷ one, with their start-up", gain["ranks"]


def large_rows() -> Iterator[Row]:
    small, large = (
        median_of(partial(lambda size: benchmark(f"build_tables/{size}")["seconds"], size)) for size in (32, 64)
    )
    yield "Time to build the lattice and its tables, L=64 ÷ L=32", f"{large / small:.1f} ({large:.1f} s)"
    job = run({"sizes": 64, "noise": {"p": 0.1}, "max_shots": 4096}, *ONE_THREAD)
    text = f"{large / job.core_seconds:.3f} (they take {job.core_seconds:.0f} s)"
    yield "Time to build L=64 ÷ time of 4,096 shots at p=0.10", text
    yield "Peak memory at L=64", f"{job.peak_bytes / 2**30:.2f} GiB"


def decoding_rows() -> Iterator[Row]:
    alone, batch = benchmark("decode_batch/1")["seconds"], benchmark("decode_batch/4096")["seconds"] / 4096
    text = f"{alone * 1e6:.0f} µs, beside {batch * 1e6:.0f} µs for each shot of a batch"
    yield "Time to decode one shot alone, L=8, p=0.10", text

    code = Code("bcc", 8)
    packed = np.packbits(draw(code, 0.1, 4096)[1], axis=1, bitorder="little")
    decoder = Decoder(code, backend="cpu", threads=1)
    decode = partial(
        decoder.decode_batch, packed, bit_packed_shots=True, bit_packed_predictions=True, return_status=True
    )
    ratio = median_of(lambda: median_of(lambda: seconds_of(decode), 5) / benchmark("decode_batch/4096")["seconds"], 9)
    yield "Time of bit-packed `decode_batch`, Python ÷ C++", f"{ratio:.2f}"

    small = Code("bcc", 4)

    def after_decoders(count: int) -> int:
        for _ in range(count):
            Decoder(small, backend="cpu").decode(np.zeros(small.num_checks, bool))
        return resident_bytes()

    before = after_decoders(50)
    yield "Growth of the process over 1,000 decoders", f"{(after_decoders(1000) - before) / 1024:.0f} KiB"

    def piped_peak(shots: int) -> float:
        lattice = ["--lattice", "bcc", "--size", "4"]
        with subprocess.Popen(
            [PROGRAM, "sample", *lattice, "--p", "0.05", "--shots", str(shots), "--seed", "1"], stdout=subprocess.PIPE
        ) as sample:
            command = [PROGRAM, "decode", *lattice, "--out", os.devnull, *ONE_THREAD]
            return (
                wait_for_peak_bytes(subprocess.Popen(command, stdin=sample.stdout, stderr=subprocess.DEVNULL)) / 2**20
            )

    yield (
        "Peak memory of `decode` on a pipe, 10⁵ and 10⁶ shots",
        f"{piped_peak(10**5):.1f} and {piped_peak(10**6):.1f} MiB",
    )


def print_table(header: Row, *parts: Iterator[Row]) -> None:
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for part in parts:
        for row in part:
            print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out L=64")
    parser.add_argument("--plots", action="store_true", help="draw the plots, and leave out the table")
    parser.add_argument("--circuit", type=Path, help="a Stim circuit with Chromobius's labels, for the second plot")
    parser.add_argument("--seconds", type=float, default=8, help="for each point of the first plot [%(default)s]")
    arguments = parser.parse_args()
    print(*subprocess.check_output([PROGRAM, "info"], text=True).splitlines()[:2], sep="\n")
    draw_plots(BUILD, arguments.circuit, arguments.seconds)
    if arguments.plots:
        return
    parts = [
        sweep_rows(),
        rule_rows(),
        parallel_rows(),
        decoding_rows(),
        pymatching_rows(),
        chromobius_rows(),
        boundary_rows(),
    ]
    print_table(("quantity", "measured"), *parts, *([] if arguments.quick else [large_rows()]))


if __name__ == "__main__":
    main()
