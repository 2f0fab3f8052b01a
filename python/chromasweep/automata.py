"""Local decoders of your own, written as plain functions of one site."""

from __future__ import annotations

import dataclasses
import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from chromasweep import _core
from chromasweep._arrays import to_json, whole
from chromasweep._code import Code
from chromasweep._sites import KINDS, Site
from chromasweep._values import Value, lookup, maximum, minimum, sum, where

__all__ = [
    "Automaton",
    "Field",
    "Phase",
    "Site",
    "Value",
    "lookup",
    "maximum",
    "minimum",
    "on_checks",
    "on_qubits",
    "on_relations",
    "sum",
    "where",
]


@dataclasses.dataclass(frozen=True)
class Field:
    """An unsigned integer at each site, or a list of `count`. A value that is assigned saturates at 2**bits - 1."""

    bits: int
    count: int | None = None
    initial: int = 0

    def __post_init__(self) -> None:
        bits = whole(self.bits, "bits", 1, 32)
        whole(self.initial, "initial", 0, 2**bits - 1)
        whole(1 if self.count is None else self.count, "count", 1, 1024)


@dataclasses.dataclass(frozen=True, eq=False)
class Phase:
    """A function that all sites of one kind run at once. `on_checks`, `on_qubits` and `on_relations` make one."""

    kind: int
    function: Callable[[Any], object]

    @property
    def name(self) -> str:
        return str(getattr(getattr(self.function, "func", self.function), "__name__", "phase"))

    def __reduce__(self) -> tuple[Any, ...]:
        # As a decorator, this has taken the name by which pickle would find the function.
        module = getattr(self.function, "__module__", "")
        if getattr(sys.modules.get(module), self.name, None) is self:
            return _phase_named, (module, self.name)
        return Phase, (self.kind, self.function)


def _phase_named(module: str, name: str) -> Any:
    return getattr(__import__(module, fromlist=[name]), name)


def on_checks(function: Callable[[Any], object]) -> Phase:
    """Makes a phase of a function that takes a check."""
    return Phase(0, function)


def on_qubits(function: Callable[[Any], object]) -> Phase:
    """Makes a phase of a function that takes a qubit."""
    return Phase(1, function)


def on_relations(function: Callable[[Any], object]) -> Phase:
    """Makes a phase of a function that takes a relation: a set of checks whose sum is zero."""
    return Phase(2, function)


class Automaton:
    """A local decoder. Give it to `Decoder`, to a config of `run` or `rare`, or to sinter, as the option `automaton`.

    Args:
        step: A list of phases. A list of such lists is taken in turn, each for the decoder's `period` steps.
        checks: The fields that each check has, by name.
        qubits: Those of each qubit.
        relations: Those of each relation.

    Examples:
        >>> from chromasweep import Code, Decoder
        >>> from chromasweep.automata import Automaton, on_qubits, sum
        >>> @on_qubits
        ... def vote(qubit):
        ...     qubit.flip(2 * sum(check.violated for check in qubit.checks) > len(qubit.checks))
        >>> code = Code("cubic", 4, family="toric")
        >>> decoder = Decoder(code, automaton=Automaton([vote]))
        >>> decoder.decode(code.checks.toarray()[:, 5]).nonzero()[0].tolist()
        [5]
    """

    def __init__(
        self,
        step: Sequence[Phase] | Sequence[Sequence[Phase]],
        checks: Mapping[str, Field] | None = None,
        qubits: Mapping[str, Field] | None = None,
        relations: Mapping[str, Field] | None = None,
    ) -> None:
        items: list[Any] = [step] if callable(step) or isinstance(step, Phase) else list(step)
        is_nested = bool(items) and all(isinstance(item, Iterable) for item in items)
        self._steps = [list(item) for item in items] if is_nested else [items]
        for phase in (phase for phases in self._steps for phase in phases):
            if not isinstance(phase, Phase):
                name = getattr(phase, "__name__", repr(phase))
                raise TypeError(f"{name} is no phase; mark its function with @on_checks, @on_qubits or @on_relations")
        self._fields = [dict(fields or {}) for fields in (checks, qubits, relations)]
        for kind, fields in zip(KINDS, self._fields, strict=True):
            for name, field in fields.items():
                if not isinstance(name, str) or not isinstance(field, Field):
                    raise TypeError(f"{kind}s must map names to Field objects, but has {name!r}: {field!r}")

    def save(self, path: str | os.PathLike[str], codes: Code | Iterable[Code], **options: Any) -> None:
        """Traces it on some codes, and writes a file for configs, the command line and MPI.

        The file serves every code that has no other kinds of site. `options` are the decoder's `decode_on` and
        `lift_color`, if those are not the defaults.
        """
        codes = [codes] if isinstance(codes, Code) else list(codes)
        if not all(isinstance(code, Code) for code in codes):
            raise TypeError("codes must be a chromasweep.Code, or several")
        text = self._trace([code._core for code in codes], options)
        Path(path).write_text(text, encoding="utf-8")

    def _trace(self, codes: Sequence[_core.Code], options: Mapping[str, Any]) -> str:
        counts = [{name: field.count for name, field in fields.items()} for fields in self._fields]

        def acting(phase: Phase) -> Callable[[_core.Site], None]:
            def act(site: _core.Site) -> None:
                if phase.function(Site(site, counts)) is not None:
                    raise TypeError(
                        f"the phase {phase.name} returns something; it should assign fields and flip qubits"
                    )

            return act

        phases = list(dict.fromkeys(phase for step in self._steps for phase in step))
        return _core.trace_automaton(
            [(phase.kind, acting(phase), phase.name) for phase in phases],
            [[phases.index(phase) for phase in step] for step in self._steps],
            [
                (name, kind, int(field.bits), int(field.count or 0), int(field.initial))
                for kind, fields in enumerate(self._fields)
                for name, field in fields.items()
            ],
            codes,
            to_json(dict(options)),
        )


def _has_objects(decoder: Any) -> bool:
    if isinstance(decoder, list | tuple):
        return any(map(_has_objects, decoder))
    return isinstance(decoder, Mapping) and (
        isinstance(decoder.get("automaton"), Automaton) or _has_objects(decoder.get("then"))
    )


def _with_files(decoder: Any, codes: Sequence[_core.Code]) -> Any:
    """A decoder's options, or a list of those, with each Automaton replaced by the content of its file."""
    if not _has_objects(decoder):
        return decoder
    if not isinstance(decoder, Mapping):
        return [_with_files(item, codes) for item in decoder]
    options = {key: _with_files(value, codes) if key == "then" else value for key, value in decoder.items()}
    if isinstance(automaton := options.get("automaton"), Automaton):
        del options["automaton"]
        options["automaton"] = json.loads(automaton._trace(codes, options))
    return options
