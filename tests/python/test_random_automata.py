"""Random automata with state, against the same functions run on plain integers in NumPy."""

import functools
import json
import operator
import random
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import SIMULATED, draw

from chromasweep import Code, Decoder, automata

FIELDS = {"check": {"a": (3, 5), "b": (1, 0)}, "qubit": {"c": (4, 2)}}  # The bits and the initial value.
CODES = [("square", 4, "toric"), ("triangular", 5, "color"), ("cubic", 3, "toric")]
BINARY = ["add", "and_", "or_", "xor", "eq", "ne", "lt", "le", "gt", "ge"]

TRACED = SimpleNamespace(
    where=automata.where, sum=automata.sum, minimum=automata.minimum, maximum=automata.maximum, lookup=automata.lookup,
    subtract=operator.sub, integer=lambda value: value,
)  # fmt: skip
PLAIN = SimpleNamespace(
    where=lambda condition, a, b: np.where(condition != 0, a, b),
    sum=sum,
    minimum=lambda values: functools.reduce(np.minimum, values),
    maximum=lambda values: functools.reduce(np.maximum, values),
    lookup=lambda table, index: np.array(table)[index],
    subtract=lambda a, b: np.maximum(a - b, 0),
    integer=lambda value: np.asarray(value, np.int64),
)


def expression(chance, leaves, depth):
    """A function of the operations and of a site. It never depends on the order of a site's neighbors."""
    if depth == 0:
        return chance.choice(leaves)
    a, b, c = (expression(chance, leaves, chance.randrange(depth)) for _ in range(3))
    binary, number, places = getattr(operator, chance.choice(BINARY)), chance.randrange(7), chance.randrange(3)
    mask = chance.choice([3, 15, 63, 127])
    table = [chance.randrange(12) for _ in range(mask + 1)]
    return chance.choice([
        lambda do, site: do.integer(binary(a(do, site), b(do, site))),
        lambda do, site: do.integer(binary(a(do, site), b(do, site))),
        lambda do, site: do.integer(binary(number, a(do, site))),
        lambda do, site: do.subtract(a(do, site), b(do, site)),
        lambda do, site: do.subtract(number, b(do, site)),
        lambda do, site: a(do, site) * number + b(do, site),
        lambda do, site: a(do, site) << places,
        lambda do, site: a(do, site) >> places,
        lambda do, site: do.where(a(do, site), b(do, site), c(do, site)),
        lambda do, site: do.lookup(table, (a(do, site) * 5 + b(do, site)) & mask),
    ])  # fmt: skip


def leaves_of(chance, kind):
    def over(sites, name):
        how = chance.choice(["sum", "minimum", "maximum"])
        return lambda do, site: getattr(do, how)([getattr(other, name) for other in getattr(site, sites)])

    def own(name):
        return lambda do, site: getattr(site, name)

    if kind == "qubit":
        return [own("c"), own("erased"), *(over("checks", name) for name in ("a", "b", "violated", "violated"))]
    near = [over("neighbors", name) for name in ("a", "b", "violated")]
    return [own("a"), own("b"), own("violated"), over("qubits", "c"), over("qubits", "erased"), *near]


def random_phase(chance, kind):
    leaves = leaves_of(chance, kind)
    written = {name: expression(chance, leaves, 3) for name in FIELDS[kind] if chance.random() < 0.8}
    condition, bound, flips = expression(chance, leaves, 3), chance.randrange(4), chance.random() < 0.8

    def act(do, site):
        for name, value in written.items():
            setattr(site, name, value(do, site))
        if flips and kind == "check":
            for qubit in site.qubits:
                qubit.flip(site.violated & (condition(do, site) + qubit.c & 7 == bound))
        elif flips:
            # Mostly downhill, so that shots end, and at different steps.
            violated = do.sum([check.violated for check in site.checks])
            site.flip(violated + (condition(do, site) & 3 == bound) * 1 >= len(site.checks))

    return kind, act


class PlainSite:
    def __init__(self, run, kind, number):
        self.__dict__.update(run=run, kind=kind, number=number)

    def __getattr__(self, name):
        run = self.run
        if name == "qubits":
            return [PlainSite(run, "qubit", qubit) for qubit in np.flatnonzero(run.matrix[self.number])]
        if name == "checks":
            return [PlainSite(run, "check", check) for check in np.flatnonzero(run.matrix[:, self.number])]
        if name == "neighbors":
            return [check for qubit in self.qubits for check in qubit.checks if check.number != self.number]
        return run.before[name][self.number]

    def __setattr__(self, name, value):
        self.run.after[name][self.number] = np.minimum(value, 2 ** FIELDS[self.kind][name][0] - 1)

    def flip(self, condition):
        self.run.flips[self.number] |= condition != 0


def plain_decode(matrix, steps, rounds, erased, *, period, steps_per_cycle, max_steps):
    """The corrections, and which shots time out and so have none. Arrays have the shots as their last axis."""
    shots, cycles, _ = rounds.shape
    counts = {"check": matrix.shape[0], "qubit": matrix.shape[1]}
    run = SimpleNamespace(matrix=matrix)
    run.after = {
        name: np.full((counts[kind], shots), initial)
        for kind, fields in FIELDS.items()
        for name, (_, initial) in fields.items()
    }
    frame = np.zeros((counts["qubit"], shots), np.int64)

    def violated(cycle):
        return (rounds[:, cycle].T + matrix @ frame) % 2

    def take_step(phases, cycle, active):
        for kind, act in phases:
            run.before = {name: values.copy() for name, values in run.after.items()}
            run.before.update(violated=violated(cycle), erased=erased[:, cycle].T.astype(np.int64))
            run.flips = np.zeros(frame.shape, bool)
            for number in range(counts[kind]):
                act(PLAIN, PlainSite(run, kind, number))
            frame[:] ^= run.flips & active

    for cycle in range(cycles - 1):
        for _ in range(steps_per_cycle):
            take_step(steps[cycle // period % len(steps)], cycle, True)
    for step in range(max_steps):
        take_step(steps[step // period % len(steps)], cycles - 1, violated(cycles - 1).any(axis=0))
    timeouts = violated(cycles - 1).any(axis=0)
    return (frame * ~timeouts).T, timeouts


def traced(steps):
    marks = {"check": automata.on_checks, "qubit": automata.on_qubits}
    fields = [
        {name: automata.Field(bits, initial=first) for name, (bits, first) in FIELDS[kind].items()} for kind in marks
    ]
    return automata.Automaton(
        [[marks[kind](functools.partial(act, TRACED)) for kind, act in step] for step in steps], *fields
    )


def random_trial(seed, shots):
    """A code, an automaton and its options, some shots, and what plain arithmetic makes of them."""
    chance = random.Random(seed)
    lattice, size, family = CODES[seed % len(CODES)]
    code = Code(lattice, size, family=family)
    steps = [
        [random_phase(chance, kind) for kind in [*chance.choices(["check", "qubit"], k=2), "qubit"]] for _ in range(2)
    ]
    schedule = {"period": chance.randint(1, 3), "steps_per_cycle": chance.randint(1, 3), "max_steps": 14}
    cycles = [1, 3][seed % 2]
    matrix = code.checks.toarray().astype(np.int64)
    errors = draw(shots * cycles, code.num_qubits, 0.04, seed).reshape(shots, cycles, -1).cumsum(axis=1)
    rounds = (errors.astype(np.int64) @ matrix.T % 2).astype(np.uint8)
    rounds[:, :-1] ^= draw(shots * (cycles - 1), code.num_checks, 0.03).reshape(shots, cycles - 1, code.num_checks)
    erased = draw(shots * cycles, code.num_qubits, 0.2, 99).reshape(shots, cycles, -1)
    expected, timeouts = plain_decode(matrix, steps, rounds, erased, **schedule)
    assert expected.any()
    return code, traced(steps), {"decode_on": "code", **schedule}, rounds, erased, expected, timeouts


@pytest.mark.filterwarnings("ignore:.*no effect")
@pytest.mark.parametrize("seed", range(12))
def test_every_backend_and_batch_size_does_plain_arithmetic(seed):
    shots = 1100
    code, automaton, options, rounds, erased, expected, timeouts = random_trial(seed, shots)
    for backend, sizes in (("reference", [40]), ("cpu", [1, 33, 513, shots]), ("auto", [shots])):
        decoder = Decoder(code, automaton=automaton, backend=backend, threads=1, **options)
        for size in sizes:
            corrections, status = decoder.decode_batch(rounds[-size:], erasures=erased[-size:], return_status=True)
            np.testing.assert_array_equal(status != 0, timeouts[-size:])
            np.testing.assert_array_equal(corrections, expected[-size:])


@pytest.mark.skipif(not SIMULATED.exists(), reason="built without CUDA")
@pytest.mark.parametrize(("seed", "shots"), [(0, 70), (1, 33), (5, 32)])
def test_the_cuda_backend_does_plain_arithmetic_in_the_simulator(seed, shots):
    code, automaton, options, rounds, erased, expected, timeouts = random_trial(seed, shots)
    automaton.save("random.json", code, decode_on="code")
    for name, bits in (("rounds.01", rounds), ("erased.01", erased)):
        np.savetxt(name, bits.reshape(shots, -1), fmt="%d", delimiter="")
    flags = dict(zip(("lattice", "size", "family"), CODES[seed % len(CODES)], strict=True))
    flags |= {"decoder": json.dumps({"automaton": "random.json", **options}), "cycles": rounds.shape[1]}
    flags |= {"in": "rounds.01", "erasures_in": "erased.01", "status_out": "status", "backend": "cuda"}
    lines = subprocess.check_output([SIMULATED, "decode", *(f"--{key}={value}" for key, value in flags.items())])
    assert [status != "ok" for status in Path("status").read_text().split()] == timeouts.tolist()
    assert [list(map(int, line)) for line in lines.decode().split()] == expected.tolist()
