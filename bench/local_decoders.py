"""Prints the times and memory of docs/local-decoders.md: whole `run` jobs on one thread."""

import sys
from pathlib import Path
from typing import Any

from measure import run, seconds_per_shot

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "examples"))
from lake_automaton import lake

SQUARE, CUBIC = ({"family": "toric", "lattice": name} for name in ("square", "cubic"))
OCTAGON = {"lattice": "square-octagon"}
#: A code, its size, p, cycles, shots and decoders. With cycles, q is p.
JOBS: list[tuple[dict[str, Any], int, float, int, int, list[Any]]] = [
    ({}, 8, 0.12, 1, 8192, ["sweep", "belief-sweep"]),
    ({}, 8, 0.01, 8, 8192, ["sweep", "belief-sweep"]),
    (CUBIC, 8, 0.12, 1, 8192, ["p-flip"]),
    (CUBIC, 8, 0.03, 8, 8192, ["p-flip"]),
    (SQUARE, 32, 0.01, 1, 32768, ["pairing", "mwpm"]),
    (SQUARE, 32, 0.06, 1, 16384, ["pairing", {"automaton": lake}, "mwpm"]),
    (SQUARE, 16, 0.012, 16, 4096, ["pairing", "mwpm"]),
    (OCTAGON, 32, 0.06, 1, 8192, ["pairing", "mwpm"]),
    (OCTAGON, 16, 0.012, 16, 2048, ["pairing", "mwpm"]),
    ({"lattice": "hexagonal"}, 36, 0.06, 1, 8192, ["pairing", "mwpm"]),
    ({"type": 1}, 8, 0.004, 1, 4096, ["pairing", "mwpm"]),
]
WINDOWS = [(1, 8), (2, 12), (3, 12), (4, 12), (6, 12), (8, 24)]
TURNS = 3


def peak_mebibytes(code: dict[str, Any], size: int, cycles: int, decoder: Any) -> float:
    noise = {"p": 0.01, "q": "p", "cycles": cycles}
    config = {"code": code, "sizes": size, "noise": noise, "decoder": decoder, "max_shots": 256}
    return run(config, "--backend", "cpu", "--threads", "1").peak_bytes / 2**20


def print_windows() -> None:
    """Near the threshold no cycle comes to rest early, so all its messages are sent."""
    times = "time per shot and cycle (µs) | time per message ÷ a window of 1's"
    print(f"\n| window | iterations per cycle | {times} | peak memory (MiB) |\n{'|---' * 5}|")
    cycles = 96
    decoders = [{"name": "belief-sweep", "window": window, "iterations_per_cycle": count} for window, count in WINDOWS]
    turns = [[seconds_per_shot({}, 8, 0.075, cycles, 256, decoder) for decoder in decoders] for _ in range(TURNS)]
    per_message = []
    for (window, count), decoder, seconds in zip(WINDOWS, decoders, map(min, zip(*turns, strict=True)), strict=True):
        # The cycle that lies k back rests for the first k iterations. The last measurement gets 48.
        iterations = [count] * (cycles - 1) + [48]
        updates = sum(own - back for cycle, own in enumerate(iterations) for back in range(min(window, cycle + 1)))
        per_message.append(seconds / updates)
        memory = peak_mebibytes({}, 8, 16, decoder)
        ratio = per_message[-1] / per_message[0]
        print(f"| {window} | {count} | {1e6 * seconds / cycles:.0f} | {ratio:.2f} | {memory:.0f} |", flush=True)


def main() -> None:
    print("| code | L | p | cycles | time per shot (µs) |\n" + "|---" * 5 + "|")
    for code, size, p, cycles, shots, decoders in JOBS:
        turns = [[seconds_per_shot(code, size, p, cycles, shots, one) for one in decoders] for _ in range(TURNS)]
        names = [one if isinstance(one, str) else "Lake's rule" for one in decoders]
        times = ", ".join(f"{name} {1e6 * min(own):.1f}" for name, *own in zip(names, *turns, strict=True))
        print(f"| {code} | {size} | {p} | {cycles} | {times} |", flush=True)
    print_windows()
    for code, size, decoder in ((OCTAGON, 16, "pairing"), ({}, 6, {"name": "belief-sweep", "window": 2})):
        few, many = (peak_mebibytes(code, size, cycles, decoder) for cycles in (16, 256))
        print(f"Peak memory of {decoder} over 16 and 256 cycles: {few:.1f} and {many:.1f} MiB")


if __name__ == "__main__":
    main()
