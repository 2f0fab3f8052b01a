"""A local decoder for point-like syndromes in two dimensions, after Lake (arXiv:2506.03266).

Each check keeps, for four directions, the distance to the nearest violated check upstream. A violated check steps
towards the nearest. The directions must lie between the edges, so `square-octagon` needs the four axes instead.
Run this to write pairing.json, which serves the toric code on `square` at every size.
"""

from chromasweep import Code
from chromasweep.automata import Automaton, Field, Site, minimum, on_checks, where

DIRECTIONS, FAR = [(1, 1), (1, -1), (-1, 1), (-1, -1)], 63


@on_checks
def spread(check: Site) -> None:
    for k, direction in enumerate(DIRECTIONS):
        upstream = [n for n in check.neighbors if n.offset @ direction > 0]
        check.distance[k] = 1 + minimum([FAR, *(where(n.violated, 0, n.distance[k]) for n in upstream)])


@on_checks
def move(check: Site) -> None:
    via = [
        where(n.violated, 0, minimum(n.distance[k] for k, d in enumerate(DIRECTIONS) if n.offset @ d > 0))
        for n in check.neighbors
    ]
    best = minimum(via)
    goes = check.violated & (best < FAR) & check.coin(0.9)
    for n, distance in zip(check.neighbors, via, strict=True):
        n.qubit.flip(goes & (distance == best))
        goes &= distance != best


pairing = Automaton([spread, spread, spread, move], checks={"distance": Field(bits=6, count=4, initial=FAR)})

if __name__ == "__main__":
    pairing.save("pairing.json", Code("square", 8, family="toric"))
