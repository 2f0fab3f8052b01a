"""Ways to time the program, the C++ benchmarks and a Python function or job."""

import csv
import dataclasses
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import chromasweep

BUILD = Path(__file__).resolve().parent.parent / "build"
PROGRAM = str(BUILD / "chromasweep")

#: A line of the table: what is measured, and the results.
Row = tuple[str, ...]


def seconds_of(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def seconds_per_shot(code: dict[str, Any], size: int, p: float, cycles: int, shots: int, decoder: Any) -> float:
    """Of a whole `run` job on one thread. With cycles, q is p."""
    noise = {"p": p, "q": p if cycles > 1 else 0, "cycles": cycles}
    config = {"code": code, "sizes": size, "noise": noise, "decoder": decoder, "max_shots": shots, "seed": 1}
    (point,) = chromasweep.run(config, backend="cpu", threads=1)
    return float(point.seconds) / shots


def benchmark(name: str, seconds: float = 1) -> dict[str, float]:
    """The counters of one Google Benchmark, and its `seconds` for each iteration."""
    options = [
        f"--benchmark_filter=^{name}(/iterations.*)?$",
        f"--benchmark_min_time={seconds}",
        "--benchmark_format=json",
    ]
    (result,) = json.loads(subprocess.check_output([BUILD / "bench/chromasweep_bench", *options]))["benchmarks"]
    return {
        **result,
        "seconds": result["real_time"] * {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1}[result["time_unit"]],
    }


def wait_for_peak_bytes(process: subprocess.Popen[bytes]) -> int:
    """Follows the process's own high-water mark. Its rusage would start from that of the Python that forked it."""
    peak = 0
    start = time.perf_counter()
    while process.poll() is None:
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            peak = int(line.split()[1]) * 1024 if line.startswith("VmHWM") else peak
        # Looking takes time from the process, so it is done less often once that has run for a while.
        time.sleep(min(0.05, 0.005 + (time.perf_counter() - start) / 200))
    if process.returncode != 0:
        sys.exit(f"{process.args!r} failed")
    return peak


@dataclasses.dataclass
class Run:
    wall_seconds: float
    core_seconds: float
    peak_bytes: int


def run(config: dict[str, Any], *flags: str, launcher: Sequence[str] = ()) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.json").write_text(json.dumps({"seed": 1, **config}))
        start = time.perf_counter()
        command = [*launcher, PROGRAM, "run", "config.json", "--out", "out.csv", *flags]
        peak = wait_for_peak_bytes(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        wall = time.perf_counter() - start
        rows = csv.DictReader(io.StringIO(Path(folder, "out.csv").read_text()))
        return Run(wall, sum(float(row["seconds"]) for row in rows), peak)


def resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
