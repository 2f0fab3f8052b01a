"""Searches for a sweep rule that fails less often under measurement noise, and confirms it on fresh shots."""

import argparse
import copy
import json
import random
from pathlib import Path
from typing import Any

import chromasweep

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--trials", type=int, default=300)
parser.add_argument("--shots", type=int, default=1024)
parser.add_argument("--out", type=Path, default=Path("found.json"))
arguments = parser.parse_args()


def failure_rate(rule: dict[str, Any], size: int, shots: int, seed: int) -> float:
    noise = {"p": 0.0195, "q": "p", "cycles": 32}
    config = {"sizes": size, "noise": noise, "decoder": {"rule": rule}, "max_shots": shots, "seed": seed}
    return chromasweep.run(config)[0].errors / shots


def changed(rule: dict[str, Any], chance: random.Random) -> dict[str, Any]:
    """Takes a pattern of up to four violated edges for the pattern that has one edge more or less."""
    rule = copy.deepcopy(rule)
    flips = rule["tables"][0]["flips"]
    pattern = chance.choice([pattern for pattern in range(1, len(flips)) if pattern.bit_count() <= 4])
    flips[pattern] = list(flips[pattern ^ 1 << chance.randrange(len(flips).bit_length() - 1)])
    return rule


built_in = best = chromasweep.Decoder(chromasweep.Code("bcc", 6)).rule
chance = random.Random(1)
score = failure_rate(best, 6, arguments.shots, seed=1)
for trial in range(arguments.trials):
    rule = changed(best, chance)
    if (rate := failure_rate(rule, 6, arguments.shots, seed=1)) < score:
        best, score = rule, rate
        print(f"trial {trial}: {score:.4f}")
arguments.out.write_text(json.dumps(best))

# The search has fitted itself to its own shots, so only others can tell whether the rule is better.
for size in (6, 10):
    rates = [failure_rate(rule, size, 8 * arguments.shots, seed=2) for rule in (built_in, best)]
    print(f"L={size}, fresh shots: the built-in rule fails {rates[0]:.4f}, and the one found {rates[1]:.4f}")
