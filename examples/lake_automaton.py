"""Lake's rule for the toric code on the square lattice (arXiv:2506.03266), written from its description.

Its published threshold is 7.3%. Run this to measure ours, which takes about a minute.
"""

import chromasweep
from chromasweep.automata import Automaton, Field, Site, minimum, on_checks, where

#: Where each field looks. Ties go in this order.
AXES, FAR = [(-1, 0), (0, -1), (0, 1), (1, 0)], 63


def toward(check: Site, axis: tuple[int, int]) -> Site:
    return next(n for n in check.neighbors if (n.offset - check.offset) @ axis > 0)


@on_checks
def spread(check: Site) -> None:
    """One more than the least of three checks in the next column, where a violated one counts as 0."""
    for k, (x, y) in enumerate(AXES):
        ahead = toward(check, (x, y))
        column = [ahead, toward(ahead, (y, x)), toward(ahead, (-y, -x))]
        check.distance[k] = 1 + minimum(where(other.violated, 0, other.distance[k]) for other in column)


@on_checks
def move(check: Site) -> None:
    best = minimum(check.distance[k] for k in range(len(AXES)))
    goes = check.violated & (best < FAR) & check.coin(0.9)
    for k, axis in enumerate(AXES):
        toward(check, axis).qubit.flip(goes & (check.distance[k] == best))
        goes &= check.distance[k] != best


lake = Automaton([spread, spread, spread, move], checks={"distance": Field(bits=6, count=4, initial=FAR)})


def main() -> None:
    study = {"code": {"family": "toric", "lattice": "square"}, "sizes": [16, 32, 48], "max_shots": 16384, "seed": 7}
    noise = {"p": {"from": 0.067, "to": 0.079, "points": 7}}
    (fit,) = chromasweep.fit(chromasweep.run({**study, "noise": noise, "decoder": {"automaton": lake}}))
    print(f"threshold {fit['threshold']:.3%} ± {fit['threshold_error']:.3%}; crossings: {fit['crossings']}")


if __name__ == "__main__":
    main()
