"""The sites that an automaton's phases see."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromasweep import _core
from chromasweep._values import Operand, Value, traced

KINDS = ("check", "qubit", "relation")
#: For each kind of site, its fields and their counts.
Counts = Sequence[Mapping[str, int | None]]


class Entries:
    """A field with a count, at one site. It is read and written like a list."""

    def __init__(self, site: _core.Site, name: str, count: int) -> None:
        self._site, self._name, self._count = site, name, count

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Value]:
        return (self[entry] for entry in range(self._count))

    def _entry(self, index: Any) -> int:
        entry = operator.index(index)
        if not -self._count <= entry < self._count:
            raise IndexError(f'the field "{self._name}" has no entry {entry}, but only {self._count}')
        return entry % self._count

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[entry] for entry in range(self._count)[index]]
        return Value(self._site.get(self._name, self._entry(index)))

    def __setitem__(self, index: Any, value: Any) -> None:
        if not isinstance(index, slice):
            return self._site.set(self._name, self._entry(index), traced(value))
        entries = range(self._count)[index]
        values = list(value) if hasattr(value, "__iter__") else None
        if values is None or len(values) != len(entries):
            raise ValueError(f'these entries of the field "{self._name}" take a list of {len(entries)} values')
        for entry, one in zip(entries, values, strict=True):
            self[entry] = one


class Site:
    """A check, qubit or relation: the one that a phase acts on, or one that it has reached from there.

    Its fields are attributes. Reading one gives its value from before the phase, and only the acting site's can be
    assigned. Two sites are equal if their walks have reached the same one.
    """

    __slots__ = ("_counts", "_traced")
    _traced: _core.Site
    _counts: Counts

    def __init__(self, core: _core.Site, counts: Counts) -> None:
        object.__setattr__(self, "_traced", core)
        object.__setattr__(self, "_counts", counts)

    def __repr__(self) -> str:
        return f"<a {KINDS[self._traced.kind()]}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Site) and self._traced.is_same(other._traced)

    def __hash__(self) -> int:
        return self._traced.kind()

    def _count_of(self, name: str) -> int | None:
        kind = self._traced.kind()
        if name not in self._counts[kind]:
            fields = ", ".join(self._counts[kind]) or "none"
            raise AttributeError(
                f'a {KINDS[kind]} has no field "{name}"; the automaton gives {KINDS[kind]}s {fields}. '
                f'Declare it with Automaton(..., {KINDS[kind]}s={{"{name}": Field(bits)}})'
            )
        return self._counts[kind][name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        count = self._count_of(name)
        return Value(self._traced.get(name, 0)) if count is None else Entries(self._traced, name, count)

    def __setattr__(self, name: str, value: Any) -> None:
        if hasattr(Site, name):
            hint = "; a check changes when one of its qubits flips" if name == "violated" else ""
            raise AttributeError(f"`{name}` cannot be assigned{hint}")
        if (count := self._count_of(name)) is None:
            self._traced.set(name, 0, traced(value))
        else:
            Entries(self._traced, name, count)[:] = value

    def _all(self, sites: list[_core.Site]) -> list[Site]:
        return [Site(site, self._counts) for site in sites]

    @property
    def checks(self) -> list[Site]:
        """The checks of a qubit or relation, in the order of their offsets."""
        return self._all(self._traced.checks())

    @property
    def qubits(self) -> list[Site]:
        """The qubits of a check, in the order of their offsets."""
        return self._all(self._traced.qubits())

    @property
    def relations(self) -> list[Site]:
        """The relations that a check is in, in the order of their offsets."""
        return self._all(self._traced.relations())

    @property
    def neighbors(self) -> list[Site]:
        """The other checks of a check's qubits, in the order of their offsets, and once for each shared qubit."""
        return self._all(self._traced.neighbors())

    @property
    def qubit(self) -> Site:
        """Of one of a check's `neighbors`: the qubit between the two."""
        return Site(self._traced.qubit(), self._counts)

    @property
    def offset(self) -> NDArray[np.float64]:
        """The vector from the middle of the acting site to this one's."""
        return np.array(self._traced.offset())

    @property
    def color(self) -> int | None:
        """The color of a site that is a vertex of a colex, and None for any other."""
        return self._traced.color()

    @property
    def violated(self) -> Value:
        """Of a check: the last measurement, plus the syndrome of the flips so far."""
        return Value(self._traced.violated())

    @property
    def erased(self) -> Value:
        """Of a qubit: whether it was erased in the last cycle."""
        return Value(self._traced.erased())

    def coin(self, p: float) -> Value:
        """1 with probability p. It depends on the site, the step and the call, and is the same for all shots."""
        return Value(self._traced.coin(float(p)))

    def flip(self, condition: Operand) -> None:
        """Flips a qubit where the condition is not 0. One that several sites flip in a phase flips once."""
        self._traced.flip(traced(condition))
