"""Prints the tables of docs/cuda.md: what the simulator counts for one batch, posing as an A100, and ptxas's registers.

It needs nvcc and `./dev build`, and no GPU. Nothing in the tables is a measured speed.
"""

import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

#: The data sheet's memory bandwidth of an A100 80GB SXM, in bytes a second.
BANDWIDTH = 2.039e12
JOBS = [("sweep", 8, 0.10, 1024), ("belief-sweep", 6, 0.22, 256)]


def registers() -> dict[str, str]:
    """By each kernel's symbol."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-std=c++20", "-O3", "--expt-relaxed-constexpr", "-arch=sm_80", "-Xptxas=-v", "--cubin"]
        files = [
            f"-I{ROOT}",
            f"-I{ROOT}/build/generated",
            f"{ROOT}/kernels/cuda/cuda_backend.cu",
            "-o",
            f"{folder}/out",
        ]
        report = subprocess.run(["nvcc", *flags, *files], capture_output=True, text=True, check=True).stderr
    return dict(re.findall(r"Compiling entry function '(\w+)'.*?Used (\d+) registers", report, re.DOTALL))


def name_of(symbol: str) -> str:
    """The site function's name, or else the kernel's own."""
    full = subprocess.check_output(["c++filt", symbol], text=True)
    return str((re.findall(r"gpu::(\w+)", full.replace("gpu::at_each_site", "")) or [symbol])[0])


def main() -> None:
    used = registers()
    for decoder, size, p, shots in JOBS:
        command = [str(ROOT / "build/bench/cuda_counts"), decoder, *map(str, (size, p, shots))]
        waits, *lines = subprocess.check_output(command, text=True).splitlines()
        print(f"\n`{decoder}`, L={size}, p={p}, {shots:,} shots:\n")
        print("| kernel | launches | registers | sectors a shot | moved over needed | bank conflicts an access |")
        print("|---" * 6 + "|")
        total = 0.0
        for symbol, *counts in map(str.split, lines):
            launches, sectors, needed, accesses, conflicts = map(int, counts)
            total += sectors / shots
            cells = [launches, used.get(symbol, ""), f"{sectors / shots:,.0f}", f"{32 * sectors / needed:.1f}"]
            print(
                f"| `{name_of(symbol)}` |",
                *(f"{cell} |" for cell in cells),
                f"{conflicts / accesses:.2f} |" if accesses else "|",
            )
        bound = 32 * total / BANDWIDTH * 1e9
        print(f"\nIn all: {total:,.0f} sectors a shot, {waits} wait of the host, and a bound of {bound:.0f} ns a shot.")


if __name__ == "__main__":
    main()
