"""The chromasweep-gpu-report command: checks a GPU's results, and times it beside the same machine's CPU."""

from __future__ import annotations

import argparse
import csv
import dataclasses
import io
import json
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

#: A name, the size, the smallest size for which it makes sense, and the rest of a config.
_JOBS: list[tuple[str, int, int, dict[str, Any]]] = [
    ("`sweep` on `bcc`, p=0.16", 12, 4, {"noise": {"p": 0.16}}),
    ("`sweep` on `bcc`, p=0.1", 32, 4, {"noise": {"p": 0.1}}),
    ("`sweep` on `bcc`, p=q=0.01, L cycles", 12, 4, {"noise": {"p": 0.01, "q": "p", "cycles": "L"}}),
    ("`belief-sweep` on `bcc`, p=0.1", 8, 4, {"noise": {"p": 0.1}, "decoder": "belief-sweep"}),
    (
        "`sweep` and `concatenated` on `tetrahedral`, depolarizing p=0.01",
        15,
        3,
        {"code": {"lattice": "tetrahedral"}, "noise": {"p": 0.01, "pauli": "depolarizing"}},
    ),
]
_FIRST_SHOTS = 8


@dataclasses.dataclass(frozen=True)
class _Timing:
    shots: int
    seconds: float
    #: Everything that was counted, which must not depend on the backend.
    counts: dict[str, int]

    @property
    def speed(self) -> float:
        return self.shots / self.seconds


def _run(program: str, config: dict[str, Any], shots: int, flags: list[str]) -> _Timing:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "config.json")
        path.write_text(json.dumps({**config, "max_shots": shots, "seed": 1}))
        start = time.perf_counter()
        result = subprocess.run([program, "run", path, *flags], capture_output=True, text=True)
        seconds = time.perf_counter() - start
    if result.returncode != 0:
        raise RuntimeError((result.stderr.strip().splitlines() or [f"exit status {result.returncode}"])[-1])
    counts: dict[str, int] = {}
    for row in csv.DictReader(io.StringIO(result.stdout)):
        for key, count in {"errors": int(row["errors"]), **json.loads(row["custom_counts"])}.items():
            counts[key] = counts.get(key, 0) + count
    return _Timing(shots, seconds, counts)


def _run_for(seconds: float, program: str, config: dict[str, Any], flags: list[str]) -> _Timing:
    """Takes more shots each time, until one run lasts so long."""
    timing = _run(program, config, _FIRST_SHOTS, flags)
    while timing.seconds < seconds:
        timing = _run(program, config, int(timing.shots * min(32, max(2, 1.3 * seconds / timing.seconds))), flags)
    return timing


def _speed_table(program: str, device: int, is_tiny: bool, seconds: float) -> Iterator[str]:
    yield "| job | size | GPU (shots/s) | one CPU thread (shots/s) | all cores (shots/s) | GPU ÷ all cores | counts |"
    yield "|---" * 7 + "|"
    on_gpu = ["--backend", "cuda", "--device", str(device)]
    for name, usual_size, tiny_size, keys in _JOBS:
        size = tiny_size if is_tiny else usual_size
        config = {**keys, "sizes": size}
        try:
            gpu, one, cores = (
                _run_for(seconds, program, config, flags)
                for flags in (on_gpu, ["--backend", "cpu", "--threads", "1"], ["--backend", "cpu"])
            )
            same_shots = gpu if gpu.shots == one.shots else _run(program, config, one.shots, on_gpu)
        except RuntimeError as error:
            yield f"| {name} | {size} | | | | | FAILS: {str(error).replace('|', '/')} |"
            continue
        speeds = " | ".join(f"{timing.speed:,.0f}" for timing in (gpu, one, cores))
        agreement = "equal" if same_shots.counts == one.counts else "FAILS: they differ"
        yield f"| {name} | {size} | {speeds} | {gpu.speed / cores.speed:.2g} | {agreement} |"


def _machine() -> Iterator[str]:
    cpuinfo = Path("/proc/cpuinfo")
    names = re.findall(r"^model name\s*: (.*)", cpuinfo.read_text(), re.MULTILINE) if cpuinfo.exists() else []
    yield f"system:   {platform.system()} {platform.machine()}; {names[0] if names else platform.processor()}"
    if shutil.which("nvidia-smi"):
        query = ["nvidia-smi", "--query-gpu=name,driver_version", "--format=csv,noheader"]
        for line in subprocess.run(query, capture_output=True, text=True).stdout.splitlines():
            yield f"driver:   {line}"


def _report(program: str, is_tiny: bool, seconds: float) -> Iterator[str]:
    command = [program, "info", "--check", *(["--shots", "0"] if is_tiny else [])]
    info = subprocess.run(command, capture_output=True, text=True)
    yield from ("# chromasweep on a GPU", "", "```text", *_machine())
    yield from (line for line in info.stdout.splitlines() if not line.startswith(("lattices:", "decoders:", "mpi:")))
    if info.returncode != 0:
        yield f"FAILS: {info.stderr.strip() or f'exit status {info.returncode}'}"
    yield from ("```", "")
    if not (devices := re.findall(r"cuda \(device (\d+)\) agrees", info.stdout)):
        yield "No GPU here has passed the check, so there are no speeds."
        return
    yield f"Speeds are those of whole `chromasweep run` commands with their start-up, on device {devices[0]}."
    yield from ("The last column compares the GPU's counts with the CPU's on the same shots.", "")
    yield from _speed_table(program, int(devices[0]), is_tiny, 0 if is_tiny else seconds)


def main() -> int:
    parser = argparse.ArgumentParser(prog="chromasweep-gpu-report", description=__doc__.partition(": ")[2])
    parser.add_argument("--out", type=Path, default=Path("gpu-report.md"), help="the report, as Markdown [%(default)s]")
    parser.add_argument("--seconds", type=float, default=4, help="the least time of each timed run [%(default)s]")
    parser.add_argument("--tiny", action="store_true", help="a few shots on the smallest lattices, to try the command")
    parser.add_argument("--program", help="the chromasweep program [the installed one]")
    arguments = parser.parse_args()
    program = arguments.program or shutil.which("chromasweep", path=Path(sys.executable).parent) or "chromasweep"
    if not shutil.which(program):
        parser.error(f"cannot run {program}; install the package, or give the program's path with --program")
    if not arguments.out.parent.is_dir() or arguments.out.is_dir():
        parser.error(f"--out is {arguments.out}, but must name a file in a directory that exists")
    lines = []
    for line in _report(program, arguments.tiny, arguments.seconds):
        print(line, flush=True)
        lines.append(line)
    arguments.out.write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"saved {arguments.out}", file=sys.stderr)
    return 1 if any("FAILS" in line for line in lines) else 0


if __name__ == "__main__":
    sys.exit(main())
