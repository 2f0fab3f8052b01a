"""Runs clang-tidy on every C++ and CUDA source file, and through them on every header."""

import json
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def common_flags() -> list[str]:
    """The include paths and definitions of the whole build. Its own commands are for g++ and nvcc."""
    flags = {("-std=c++20",), ("-Wall",), ("-Wextra",), ("-Wno-psabi",)}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        if "/nanobind-static.dir/" in entry["command"] or entry["file"].endswith(".cu"):
            continue
        words = shlex.split(entry["command"])
        for word, following in zip(words, [*words[1:], ""], strict=True):
            if word == "-isystem":
                flags.add((word, following))
            elif word.startswith(("-I", "-DCHROMASWEEP")) and "PLAIN_KERNELS" not in word:
                flags.add((word,))
    return [word for flag in sorted(flags) for word in flag]


def cuda_flags(nvcc: str) -> list[str]:
    dry_run = subprocess.run([nvcc, "--dryrun", "-c", "x.cu"], capture_output=True, text=True, check=True).stderr
    toolkit = Path(next(line for line in dry_run.splitlines() if line.startswith("#$ TOP=")).split("=")[1]).resolve()
    return [
        "-x",
        "cuda",
        "--cuda-host-only",
        f"--cuda-path={toolkit}",
        "-isystem",
        f"{toolkit}/include/cccl",
        "-Wno-unknown-cuda-version",
    ]


def main() -> int:
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cu", "*.cpp"]
    files = subprocess.run(listing, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    if not (nvcc := shutil.which("nvcc")):
        print("tidy: without the CUDA Toolkit, the files that need its headers are left out")
        files = [file for file in files if not file.endswith((".cu", "simulator/runtime.cpp", "first_contact.cpp"))]
    flags = common_flags()
    for_cuda = cuda_flags(nvcc) if nvcc else []

    jobs = [(file, for_cuda if file.endswith(".cu") else []) for file in files]
    # Code differs by instruction set only in simd.h, which this small file includes.
    jobs += [("kernels/cpu/soft_belief.cpp", [f"-DCPU_TARGET_{name}"]) for name in ("avx2", "avx512", "wide")]

    def check(job: tuple[str, list[str]]) -> bool:
        command = ["clang-tidy", "--quiet", job[0], "--", *job[1], *flags]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        if result.returncode != 0:
            print(result.stdout + result.stderr, flush=True)
        return result.returncode == 0

    with ThreadPoolExecutor(int(sys.argv[1])) as pool:
        passed = sum(pool.map(check, jobs))
    print(f"clang-tidy: {passed} of {len(jobs)} files are clean")
    return 0 if passed == len(jobs) else 1


if __name__ == "__main__":
    sys.exit(main())
