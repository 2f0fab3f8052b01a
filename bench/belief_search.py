"""Searches the constants of belief-sweep's noisy cycles, in the decoder's own 16-bit arithmetic.

CMA-ES lowers the share of qubits that belief propagation believes wrongly, on bcc with p=q. All candidates of one
generation see the same shots, and each generation has new ones. The result is then set beside the built-in constants on
fresh shots of a larger lattice, and printed as a row for kernels/belief/belief_tuning.h.

    ./dev build && .venv/bin/pip install -r requirements/bench.txt
    .venv/bin/python bench/belief_search.py --window 2 --p 0.086
"""

import argparse
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

import cma

PROGRAM = Path(__file__).resolve().parent.parent / "build" / "bench" / "belief_trial"
# In the order of BeliefTuning: each constant's least and greatest value, and the size of its first steps.
RANGES = {
    "prior_gain": (0.5, 1.3, 0.04),
    "slope_gain": (0.5, 1.3, 0.04),
    "light_gain": (0.6, 1.4, 0.04),
    "heavy_gain": (0.6, 1.4, 0.04),
    "echo": (-0.2, 0.49, 0.05),
    "vote_gain": (0.1, 1.2, 0.1),
    "backward_gain": (0.0, 0.99, 0.07),
    "fall": (-0.3, 0.3, 0.05),
    "old_gain": (0.6, 1.15, 0.04),
    "old_fall": (-0.3, 0.3, 0.05),
}


class Trial:
    """A running bench/belief_trial."""

    def __init__(self, options: argparse.Namespace, size: int, cycles: int) -> None:
        words = [PROGRAM, options.window, options.iterations, size, options.p, cycles, options.shots]
        process = subprocess.Popen(list(map(str, words)), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert process.stdin
        assert process.stdout
        self._questions, self._answers = process.stdin, process.stdout
        self.built_in = [float(word) for word in self._answers.readline().split()]

    def wrong_share(self, tuning: Sequence[float], seed: int) -> float:
        print(seed, *tuning, file=self._questions, flush=True)
        return float(self._answers.readline())


def search(options: argparse.Namespace) -> list[float]:
    trial = Trial(options, options.size, options.cycles)
    least, greatest, steps = map(list, zip(*RANGES.values(), strict=True))
    settings = {"bounds": [least, greatest], "CMA_stds": steps, "seed": options.seed, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(options.start or trial.built_in, 1, settings)
    for generation in range(options.generations):
        candidates = strategy.ask()
        shares = [trial.wrong_share(tuning, 1000 * options.seed + generation) for tuning in candidates]
        strategy.tell(candidates, shares)
        print(f"generation {generation}: median {statistics.median(shares):.4f}", flush=True)
    return [round(float(value), 2) for value in strategy.result.xfavorite]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--window", type=int, required=True)
    parser.add_argument("--p", type=float, required=True, help="a little above the threshold")
    parser.add_argument("--iterations", type=int, default=12, help="in each cycle")
    parser.add_argument("--size", type=int, default=6)
    parser.add_argument("--cycles", type=int, default=48)
    parser.add_argument("--shots", type=int, default=16, help="for each candidate")
    parser.add_argument("--generations", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--start", type=float, nargs=len(RANGES), help="in place of the built-in constants")
    options = parser.parse_args()
    found = search(options)
    trial = Trial(options, options.size + 2, 2 * options.cycles)
    for name, tuning in (("built in", trial.built_in), ("found", found)):
        share = sum(trial.wrong_share(tuning, seed) for seed in range(3)) / 3
        print(f"{name}: {share:.4f} of the qubits are wrong at L={options.size + 2}")
    print("{" + ", ".join(f".{name} = {value}" for name, value in zip(RANGES, found, strict=True)) + "}")


if __name__ == "__main__":
    main()
