"""Prints the table of docs/cuda.md: what the simulator counts for one batch, and the bound that follows for an A100.

It needs nvcc and `./dev build`, and no GPU. Nothing in the table is a measured speed.
"""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from chromasweep import Code

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "examples"))
from pairing_automaton import pairing  # noqa: E402
from sweep_automaton import sweep_rule  # noqa: E402

#: From the data sheet of an A100 80GB SXM: bytes, and warp instructions a second (4 in each cycle of each SM).
BANDWIDTH = 2.039e12
ISSUE_RATE = 108 * 4 * 1.41e9
#: What one of its multiprocessors holds at a time.
WARPS, BLOCKS, REGISTERS, SHARED_BYTES = 64, 32, 1 << 16, 164 << 10
#: The arguments of cuda_counts: decoder, size, p, shots, cycles, KiB of shared memory and lattice.
JOBS = [
    ("sweep", 8, 0.10, 256, 1, 64, "bcc"),
    ("sweep", 12, 0.10, 256, 1, 64, "bcc"),
    ("sweep", 12, 0.012, 256, 32, 64, "bcc"),
    ("sweep", 21, 0.10, 256, 1, 64, "tetrahedral"),
    ("sweep", 27, 0.10, 256, 1, 64, "tetrahedral"),
    ("belief-sweep", 8, 0.10, 64, 1, 163, "bcc"),
    ("belief-sweep", 8, 0.10, 64, 1, 64, "bcc"),
    ('{"name": "belief-sweep", "window": 2}', 6, 0.04, 8, 4, 163, "bcc"),
    ('{"descent": 2}', 11, 0.10, 256, 1, 64, "tetrahedral"),
    ("sweep_rule.json", 6, 0.10, 64, 1, 64, "bcc"),
    ("pairing.json", 12, 0.07, 64, 1, 64, "square"),
    ("pairing.json", 12, 0.07, 64, 1, 16, "square"),
]


def name_of(symbol: str) -> str:
    """The site function's name, or else the kernel's own."""
    full = subprocess.check_output(["c++filt", symbol], text=True)
    return str((re.findall(r"gpu::(\w+)", full.replace("gpu::at_each_site", "")) or [symbol])[0])


def occupancy_of(symbol: str, ptx: Path, threads: int, shared_bytes: int) -> float:
    """The share of an A100 multiprocessor's warps that this kernel can keep, with the registers that ptxas gives it."""
    text = ptx.read_text()
    ptx.write_text(text if ".version" in text else f".version 8.8\n{text}")
    ptxas = shutil.which("ptxas") or "/usr/local/cuda/bin/ptxas"
    command = [ptxas, "-arch=sm_80", "-v", "--entry", symbol, "-o", os.devnull, str(ptx)]
    (registers,) = re.findall(
        r"Used (\d+) registers", subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    )
    warps = math.ceil(threads / 32)
    # A warp gets registers in units of 256, and the system takes 1 KiB of shared memory for each block.
    by_registers = REGISTERS // (256 * math.ceil(int(registers) / 8) * warps)
    return min(BLOCKS, WARPS // warps, by_registers, SHARED_BYTES // (shared_bytes + 1024)) * warps / WARPS


def row_of(job: tuple[str, int, float, int, int, int, str]) -> list[str]:
    decoder, size, p, shots, cycles, shared, lattice = job
    text = json.dumps({"automaton": decoder}) if decoder.endswith(".json") else decoder
    ptx = Path(f"{JOBS.index(job)}.ptx")
    family = "toric" if lattice == "square" else "color"
    command = [str(ROOT / "build/bench/cuda_counts"), text, *map(str, job[1:]), family, str(ptx)]
    waits, *lines = subprocess.check_output(command, text=True).splitlines()
    kernels = {symbol: list(map(int, counts)) for symbol, *counts in map(str.split, lines)}
    launches, sectors, _, accesses, conflicts, instructions, *_ = map(sum, zip(*kernels.values(), strict=True))
    busiest = max(kernels, key=lambda symbol: kernels[symbol][5])
    own_instructions, threads, shared_bytes = kernels[busiest][5:8]
    seconds, limit = max((32 * sectors / BANDWIDTH, "memory"), (instructions / ISSUE_RATE, "instructions"))
    noise = f"p={p}" if cycles == 1 else f"p=q={p}, {cycles} cycles"
    return [
        f"`{decoder}`, `{lattice}` {size}, {noise}, {shots} shots, {shared} KiB",
        str(launches),
        waits,
        f"{sectors / shots:,.0f}",
        f"{instructions / shots:,.0f}",
        f"{conflicts / max(accesses, 1):.2f}",
        f"`{name_of(busiest)}`, {own_instructions / instructions:.0%}",
        f"{occupancy_of(busiest, ptx, threads, shared_bytes):.0%}",
        f"{seconds / shots * 1e9:,.0f}, by {limit}",
    ]


def main() -> None:
    headings = ["job", "launches", "waits", "sectors per shot", "instructions per shot", "bank conflicts per access"]
    headings += ["busiest kernel, and its share of the instructions", "its occupancy", "lower bound per shot (ns)"]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        os.chdir(folder)
        sweep_rule.save("sweep_rule.json", Code("bcc", 6))
        pairing.save("pairing.json", Code("square", 12, family="toric"))
        for row in pool.map(row_of, JOBS):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
