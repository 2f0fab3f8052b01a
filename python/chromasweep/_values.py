"""The integers of an automaton's phases, which stand for all shots at once."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any, NoReturn, SupportsIndex, TypeAlias

import numpy as np

from chromasweep import _core

Operand: TypeAlias = "Value | SupportsIndex | np.bool_"


def _constant(number: Any) -> int:
    if isinstance(number, Value):
        raise TypeError("a factor, a shift or a table's entry must be a constant; choose with where() or lookup()")
    try:
        constant = int(number) if isinstance(number, np.bool_) else operator.index(number)
    except TypeError:
        raise TypeError(f"expected a value or a whole number, but got a {type(number).__name__}") from None
    if abs(constant) >= 2**32:
        raise ValueError(f"the constant {constant} has more than 32 bits, the limit")
    return constant


def traced(operand: Operand) -> _core.Value:
    return operand._core if isinstance(operand, Value) else _core.Value(_constant(operand))


class Value:
    """An unsigned integer that may differ from shot to shot. A truth value is 0 or 1.

    It has +, - (which stops at 0), * and shifts by a constant, comparisons, &, | and ^. The operator ~ flips as many
    bits as `most` has, and so negates a truth value.
    """

    __slots__ = ("_core",)
    __array_ufunc__ = None  # NumPy's numbers leave their operators to this class.

    def __init__(self, core: _core.Value) -> None:
        self._core = core

    @property
    def most(self) -> int:
        """The largest that it could be."""
        return self._core.most

    def __repr__(self) -> str:
        return f"<a traced value from 0 to {self.most}>"

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a traced value differs from shot to shot, so it cannot decide an `if`, `and`, `or`, `not`, min() or "
            "max(); use where(condition, a, b), the operators &, | and ~, or minimum() and maximum()"
        )

    def __index__(self) -> NoReturn:
        raise TypeError(
            "a traced value differs from shot to shot, so it is no index; use lookup(table, index) or where()"
        )

    def __add__(self, other: Operand) -> Value:
        return Value(self._core.add(traced(other)))

    def __sub__(self, other: Operand) -> Value:
        return Value(self._core.subtract(traced(other)))

    def __rsub__(self, other: Operand) -> Value:
        return Value(traced(other).subtract(self._core))

    def __mul__(self, factor: SupportsIndex) -> Value:
        return Value(self._core.times(_constant(factor)))

    def __lshift__(self, places: SupportsIndex) -> Value:
        return Value(self._core.shift_left(_constant(places)))

    def __rshift__(self, places: SupportsIndex) -> Value:
        return Value(self._core.shift_right(_constant(places)))

    def __and__(self, other: Operand) -> Value:
        return Value(self._core.bit_and(traced(other)))

    def __or__(self, other: Operand) -> Value:
        return Value(self._core.bit_or(traced(other)))

    def __xor__(self, other: Operand) -> Value:
        return Value(self._core.bit_xor(traced(other)))

    __radd__, __rmul__, __rand__, __ror__, __rxor__ = __add__, __mul__, __and__, __or__, __xor__

    def __invert__(self) -> Value:
        return Value(self._core.invert())

    def __eq__(self, other: Operand) -> Value:  # type: ignore[override]
        return Value(self._core.equals(traced(other)))

    def __ne__(self, other: Operand) -> Value:  # type: ignore[override]
        return ~(self == other)

    def __lt__(self, other: Operand) -> Value:
        return Value(self._core.is_less(traced(other)))

    def __gt__(self, other: Operand) -> Value:
        return Value(traced(other).is_less(self._core))

    def __le__(self, other: Operand) -> Value:
        return ~(self > other)

    def __ge__(self, other: Operand) -> Value:
        return ~(self < other)


def _all_of(operands: tuple[Any, ...]) -> list[_core.Value]:
    is_list = len(operands) == 1 and isinstance(operands[0], Iterable)
    return [traced(operand) for operand in (operands[0] if is_list else operands)]


def where(condition: Operand, a: Operand, b: Operand) -> Value:
    """`a` in the shots where the condition is not 0, and `b` in the others."""
    return Value(_core.where(traced(condition), traced(a), traced(b)))


def sum(*values: Operand | Iterable[Operand]) -> Value:
    """The sum of several values, or of one iterable of them. It takes fewer gates than Python's own `sum`."""
    return Value(_core.sum(_all_of(values)))


def minimum(*values: Operand | Iterable[Operand]) -> Value:
    """The least of several values, or of one iterable of them."""
    return Value(_core.minimum(_all_of(values)))


def maximum(*values: Operand | Iterable[Operand]) -> Value:
    """The greatest of several values, or of one iterable of them."""
    return Value(_core.maximum(_all_of(values)))


def lookup(table: Iterable[SupportsIndex], index: Operand) -> Value:
    """The entry at `index`. The table has constants, one for each value up to `index.most`."""
    entries = [_constant(entry) for entry in table]
    if any(entry < 0 for entry in entries):
        raise ValueError(f"values are unsigned, but the table has {min(entries)}")
    return Value(_core.lookup(entries, traced(index)))
