"""Checks that includes run one way: a folder includes only itself and the folders before it."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = {
    "lattices": "base complexes codes tables",
    "kernels": "words gates plan sites batch cpu cuda restriction sweep belief host_decoder automaton backends",
    "host": "include support formats graphs concatenated dem automata decoders specs backends memory_experiments "
    "fits studies rare api cli",
}
ORDER = [f"{top}/{folder}" for top, folders in FOLDERS.items() for folder in folders.split()]


def folder_of(path: str) -> str:
    return "host/include" if path.startswith("chromasweep/") else "/".join(path.split("/")[:2])


def faults_in(name: str, text: str) -> list[str]:
    if (own := folder_of(name)) not in ORDER:
        return [f"{name} is in no folder that .ci/includes.py lists"]
    allowed = [own] if own == "host/include" else ORDER[: ORDER.index(own) + 1]
    included = re.findall(r'^#include "(.+)"', text, re.MULTILINE)
    return [f"{name} may not include {other}" for other in included if folder_of(other) not in allowed]


def main() -> int:
    files = [
        path for top in FOLDERS for path in (ROOT / top).rglob("*") if path.suffix in (".h", ".cpp", ".cu", ".cuh")
    ]
    faults = [fault for path in files for fault in faults_in(path.relative_to(ROOT).as_posix(), path.read_text())]
    print(*faults, f"includes: {len(faults)} faults in {len(files)} files", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
