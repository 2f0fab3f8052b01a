"""Prints the table of docs/cuda.md: what the simulator counts for one batch, and the bound that follows for an A100.

It needs nvcc and `./dev build`, and no GPU. Nothing in the table is a measured speed.
"""

import json
import os
import re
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
#: The arguments of cuda_counts: decoder, size, p, shots, cycles, KiB of shared memory and lattice.
JOBS = [
    ("sweep", 8, 0.10, 256, 1, 64, "bcc"),
    ("sweep", 12, 0.10, 256, 1, 64, "bcc"),
    ("sweep", 12, 0.012, 256, 32, 64, "bcc"),
    ("sweep", 21, 0.10, 256, 1, 64, "tetrahedral"),
    ("sweep", 27, 0.10, 256, 1, 64, "tetrahedral"),
    ("belief-sweep", 8, 0.10, 64, 1, 163, "bcc"),
    ("belief-sweep", 8, 0.10, 64, 1, 64, "bcc"),
    ("sweep_rule.json", 6, 0.10, 64, 1, 64, "bcc"),
    ("pairing.json", 12, 0.07, 64, 1, 64, "square"),
    ("pairing.json", 12, 0.07, 64, 1, 16, "square"),
]


def name_of(symbol: str) -> str:
    """The site function's name, or else the kernel's own."""
    full = subprocess.check_output(["c++filt", symbol], text=True)
    return str((re.findall(r"gpu::(\w+)", full.replace("gpu::at_each_site", "")) or [symbol])[0])


def row_of(job: tuple[str, int, float, int, int, int, str]) -> list[str]:
    decoder, size, p, shots, cycles, shared, lattice = job
    text = json.dumps({"automaton": decoder}) if decoder.endswith(".json") else decoder
    command = [
        str(ROOT / "build/bench/cuda_counts"),
        text,
        *map(str, job[1:]),
        "toric" if lattice == "square" else "color",
    ]
    waits, *lines = subprocess.check_output(command, text=True).splitlines()
    kernels = {symbol: list(map(int, counts)) for symbol, *counts in map(str.split, lines)}
    launches, sectors, _, _, _, instructions = map(sum, zip(*kernels.values(), strict=True))
    busiest = max(kernels, key=lambda symbol: kernels[symbol][-1])
    seconds, limit = max((32 * sectors / BANDWIDTH, "memory"), (instructions / ISSUE_RATE, "instructions"))
    noise = f"p={p}" if cycles == 1 else f"p=q={p}, {cycles} cycles"
    return [
        f"`{decoder}`, `{lattice}` {size}, {noise}, {shots} shots, {shared} KiB",
        str(launches),
        waits,
        f"{sectors / shots:,.0f}",
        f"{instructions / shots:,.0f}",
        f"{kernels[busiest][-1] / instructions:.0%} in `{name_of(busiest)}`",
        f"{seconds / shots * 1e9:,.0f} ns, by {limit}",
    ]


def main() -> None:
    print("| job | launches | waits | sectors a shot | instructions a shot | of those | bound a shot |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        os.chdir(folder)
        sweep_rule.save("sweep_rule.json", Code("bcc", 6))
        pairing.save("pairing.json", Code("square", 12, family="toric"))
        for row in pool.map(row_of, JOBS):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
