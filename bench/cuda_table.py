"""Prints the kernel table of docs/cuda.md: registers from ptxas, and the occupancy and bandwidth bounds they imply.

It needs nvcc and `./dev build`, and no GPU. Nothing in the table is a measured speed.
"""

import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

#: Architecture, and the data sheet's memory bandwidth in bytes a second: A100 80GB SXM and H100 SXM.
GPUS = {"A100": (80, 2.039e12), "H100": (90, 3.35e12)}

#: For each kernel on bcc: its site, and the bytes that must reach or leave device memory for one site and one column.
#: A column is 32 shots, but one shot for the four belief kernels. Each word counts once, however many sites use it.
TRAFFIC: dict[str, tuple[str, float]] = {
    "AddNoise": ("256 qubits", 256 * 8),
    "Measure": ("check", 4 + 4 * 12 / 14),
    "Restrict": ("check", 12 + 8 * 21 / 14),
    "SweepStep": ("vertex", 7 * 8 + 7 * 4 + 7 * 8 + 12 * 8),
    "FindLit": ("32 edges", 32 * 4),
    "Lift": ("vertex", 3 * 12 * 4 + 6 * 8),
    "CompareSyndrome": ("check", 4 + 4 * 12 / 14),
    "ApplyCorrection": ("qubit", 12),
    "DropFlagged": ("qubit", 8),
    "AgeBeliefs": ("qubit", 4),
    "WeighCheck": ("check", 2 + 2 * 4 / 32),
    "UpdateCheck": ("check", 2 + 8 * 72 / 14),
    "FlipBelieved": ("qubit", 2 + 8 / 32),
    "Unpack": ("32 checks", 2 * 32 * 4),
    "Pack": ("32 qubits", 2 * 32 * 4),
    "GatherLanes": ("edge", 4 + 2 * 4),
    "ScatterLanes": ("face", 4 + 2 * 8),
    "RecordBurst": ("lane", 8 + 4 + 17 * 4 / 32),
    "TraceOrigins": ("lane", 12),
    "WriteStatus": ("shot", 1 + 8 / 32),
    "count_blocks": ("shot", 4 + 11 * 4 / 32),
}
THREADS = {"count_blocks": 512}


def registers(architecture: int) -> dict[str, int]:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-std=c++20", "-O3", "--expt-relaxed-constexpr", f"-arch=sm_{architecture}", "-Xptxas=-v", "--cubin"]
        includes = [f"-I{ROOT}", f"-I{ROOT}/build/generated"]
        command = [
            "nvcc",
            *flags,
            *includes,
            str(ROOT / "kernels/cuda/cuda_backend.cu"),
            "-o",
            f"{folder}/kernels.cubin",
        ]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    used = re.findall(r"Compiling entry function '(\w+)'.*?Used (\d+) registers", report, re.DOTALL)
    # UpdateCheck has a form for each weight on bcc, of which the larger counts, and one for other lattices.
    used = [(symbol, count) for symbol, count in used if "UpdateCheckIsLj0E" not in symbol]
    return {
        kernel: max(int(count) for symbol, count in used if f"{len(kernel)}{kernel}" in symbol) for kernel in TRAFFIC
    }


def occupancy(count: int, threads: int) -> float:
    """Both GPUs hold 64 warps on a multiprocessor, and give out each quarter of its 65,536 registers 256 at a time."""
    warps = min(64, 4 * (16384 // (-(-count // 8) * 256)))
    return warps // (threads // 32) * (threads // 32) / 64


def main() -> None:
    counts = [registers(architecture) for architecture, _ in GPUS.values()]
    print("| kernel | site | registers | occupancy | bytes | bound, 10⁹ sites a second |\n|---|---|---|---|---|---|")
    for kernel, (site, traffic) in TRAFFIC.items():
        used = [count[kernel] for count in counts]
        shares = " / ".join(f"{occupancy(count, THREADS.get(kernel, 256)):.0%}" for count in used)
        bounds = " / ".join(f"{float(f'{bandwidth / traffic / 1e9:.2g}'):g}" for _, bandwidth in GPUS.values())
        print(f"| `{kernel}` | {site} | {' / '.join(map(str, used))} | {shares} | {traffic:.4g} | {bounds} |")


if __name__ == "__main__":
    main()
