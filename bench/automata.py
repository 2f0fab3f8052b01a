"""Prints the table of docs/automata.md: the example automata beside built-in decoders, on one thread."""

import multiprocessing
import sys
import time
from pathlib import Path
from typing import Any

from measure import seconds_per_shot

import chromasweep

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "examples"))
from pairing_automaton import pairing
from sweep_automaton import sweep_rule

TORIC = {"lattice": "square", "family": "toric"}
TURNS = 3


def ratio(code: dict[str, str], size: int, p: float, ours: Any, theirs: Any, shots: int) -> str:
    turns = [[seconds_per_shot(code, size, p, 1, shots, one) for one in (ours, theirs)] for _ in range(TURNS)]
    own, other = map(min, zip(*turns, strict=True))
    return f"{own / other:.2f} ({own * 1e6:.0f} µs per shot)"


def kibibytes(name: str) -> int:
    return int(Path("/proc/self/status").read_text().split(f"{name}:")[1].split()[0])


def site_costs(size: int, shots: int) -> tuple[float, float]:
    """Seconds for a check and step, and bytes for a check. No shot ends within these steps, and a batch is one word."""
    before = kibibytes("VmRSS")
    config = {"code": TORIC, "sizes": [size], "noise": {"p": 0.3, "q": 0.3, "cycles": 2}, "max_shots": shots}
    decoder = {"automaton": pairing, "steps_per_cycle": 64, "max_steps": 0}
    (point,) = chromasweep.run({**config, "decoder": decoder, "seed": 1}, backend="cpu", threads=1)
    grown = kibibytes("VmHWM") - before
    return point.seconds / shots / 64 / size**2, 1024 * grown / size**2


def main() -> None:
    print("| quantity | measured |\n|---|---|")
    busy = {"period": 1, "max_steps": 400}
    measured = ratio({}, 8, 0.25, {"automaton": sweep_rule, **busy}, busy, 4096)
    print(f"| Time of the example Sweep Rule ÷ the built-in `sweep`, a busy job on `bcc` at L=8 | {measured} |")
    measured = ratio(TORIC, 32, 0.07, {"automaton": pairing}, "mwpm", 32768)
    print(f"| Time of the example pairing rule ÷ `mwpm`, `square` at L=32, p=0.07 | {measured} |")
    start = time.perf_counter()
    chromasweep.Decoder(chromasweep.Code("square", 32, family="toric"), automaton=pairing)
    print(f"| Time to make that decoder, with tracing | {1000 * (time.perf_counter() - start):.0f} ms |")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, large = pool.starmap(site_costs, [(32, 51200), (320, 1024)], chunksize=1)
    measured = f"{large[0] / small[0]:.2f} ({large[0] * 1e12:.0f} ps)"
    print(f"| Its time per check and step, L=320 ÷ L=32 | {measured} |")
    print(f"| Its memory per check at L=320, and at L=32 | {large[1]:,.0f} and {small[1]:,.0f} bytes |")


if __name__ == "__main__":
    main()
