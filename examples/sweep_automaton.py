"""Kubica and Preskill's Sweep Rule (arXiv:1809.10145), written as an automaton of your own.

On bcc it makes the corrections of the built-in `sweep`. Run it to compare the two, or copy it to start a new rule.
"""

import functools
import operator
from collections.abc import Sequence

import numpy as np

from chromasweep import Code, Decoder
from chromasweep.automata import Automaton, Phase, Site, lookup, maximum, on_relations

DIRECTIONS = [(1, 1, 1), (-1, -1, 1), (-1, 1, -1), (1, -1, -1), (-1, -1, -1), (1, 1, -1), (1, -1, 1), (-1, 1, 1)]
#: The faces at a vertex, each as the numbers of its two edges there, the lower first.
Faces = tuple[tuple[int, int], ...]


@functools.cache
def smallest_fillings(faces: Faces, allowed: int) -> dict[int, int]:
    """For each set of `allowed` edges that some faces bound, the fewest such faces. Sets are the bits of integers."""
    best = {0: 0}
    for number, (lower, upper) in enumerate(faces):
        sides = 1 << lower | 1 << upper
        for edges, filling in list(best.items()) if sides & ~allowed == 0 else []:
            with_it = filling | 1 << number
            if with_it.bit_count() <= best.get(edges ^ sides, with_it).bit_count():
                best[edges ^ sides] = with_it
    return best


@functools.cache
def rule_table(edges: int, faces: Faces) -> list[int]:
    """The faces to flip, for each even set of violated future edges. The last edge follows from the others."""
    pasts = [1 << edge for edge in range(edges)]
    for lower, upper in faces:
        pasts[upper] |= pasts[lower]
    everywhere = 2**edges - 1
    table = []
    for others in range(2 ** (edges - 1)):
        violated = others | others.bit_count() % 2 << (edges - 1)
        # Stay in the causal diamond of the violated edges, if that is possible.
        diamond = functools.reduce(operator.and_, (past for past in pasts if violated & ~past == 0), everywhere)
        anywhere = smallest_fillings(faces, everywhere).get(violated, 0)
        table.append(smallest_fillings(faces, diamond).get(violated, anywhere))
    return table


def sweep_toward(direction: Sequence[int]) -> Phase:
    def rank(edge: Site) -> list[float]:
        """Nearest first along the direction, and then along its axes."""
        return [round(float(length), 6) for length in (edge.offset @ direction, *edge.offset * direction)]

    @on_relations
    def sweep(vertex: Site) -> None:
        future = sorted((edge for edge in vertex.checks if rank(edge)[0] > 0), key=rank)
        past = [edge for edge in vertex.checks if rank(edge)[0] <= 0]
        around = [edge.qubits for edge in future]
        faces = {
            (lower, upper): face
            for upper in range(len(future))
            for lower in range(upper)
            for face in around[upper]
            if face in around[lower]
        }
        if not faces:
            return
        # So far all was geometry, and plain Python. From here on, values differ from shot to shot.
        violated = [edge.violated for edge in future]
        is_odd = functools.reduce(operator.xor, violated)
        acts = ~maximum([is_odd] + [edge.violated for edge in past])
        index = functools.reduce(operator.or_, (bit << place for place, bit in enumerate(violated[:-1])))
        flips = lookup(rule_table(len(future), tuple(faces)), index)
        for number, face in enumerate(faces.values()):
            face.flip(acts & flips >> number)

    return sweep


sweep_rule = Automaton([[sweep_toward(direction)] for direction in DIRECTIONS])


def main() -> None:
    for code in (Code("bcc", 6), Code("tetrahedral", 9)):
        errors = np.random.default_rng(1).random((1000, code.num_qubits)) < 0.1
        for name, decoder in (("sweep", Decoder(code)), ("automaton", Decoder(code, automaton=sweep_rule))):
            corrections, status = decoder.decode_batch(errors @ code.checks.T % 2, return_status=True)
            failed = (status != 0) | ((errors ^ corrections) @ code.logicals.T % 2).any(axis=1)
            print(f"{code!r}, {name}: {failed.sum()} of 1000 shots failed")


if __name__ == "__main__":
    main()
