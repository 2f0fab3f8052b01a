"""Checks and converts the arrays, numbers and files that users give."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from chromasweep import _core

Bits = NDArray[np.uint8]


def as_bytes(values: ArrayLike, name: str, largest: int = 1) -> Bits:
    """`values` as contiguous uint8. They may be bool or any integer type, from 0 to `largest`."""
    given: Any = values
    array = np.asarray(given.toarray() if scipy.sparse.issparse(given) else given)
    if array.dtype.kind not in "biu" and array.size:
        raise TypeError(f"{name} must have a bool or integer dtype, not {array.dtype}")
    can_be_wrong = array.size and not (array.dtype == np.bool_ or (array.dtype == np.uint8 and largest == 255))
    if can_be_wrong and (array.min() < 0 or array.max() > largest):
        place = tuple(np.argwhere((array < 0) | (array > largest))[0].tolist())
        raise ValueError(f"{name}{list(place)} is {array[place]}, but must be from 0 to {largest}")
    return np.asarray(array, dtype=np.uint8, order="C")


def pack(bits: Bits) -> Bits:
    return np.ascontiguousarray(np.packbits(bits, axis=-1, bitorder="little"))


def unpack(records: Bits, count: int) -> Bits:
    return np.unpackbits(records, axis=-1, count=count, bitorder="little")


def from_core(matrix: _core.Matrix) -> scipy.sparse.csr_array:
    offsets, indices, columns = matrix
    parts = (np.ones(len(indices), np.uint8), indices.astype(np.int32), offsets.astype(np.int32))
    return scipy.sparse.csr_array(parts, shape=(len(offsets) - 1, columns))


def supports(matrix: scipy.sparse.csr_array) -> list[tuple[int, ...]]:
    """The columns of each row."""
    indices = matrix.indices.tolist()
    return [tuple(indices[start:end]) for start, end in pairwise(matrix.indptr)]


def from_supports(rows: Sequence[Sequence[int]], columns: int) -> scipy.sparse.csr_array:
    indices = np.fromiter(chain.from_iterable(rows), np.uint32)
    return from_core((np.cumsum([0, *map(len, rows)], dtype=np.uint32), indices, columns))


def as_binary_matrix(matrix: Any, name: str) -> scipy.sparse.csr_array:
    """A dense or sparse matrix of zeros and ones as a sorted CSR array of its own."""
    if np.ndim(matrix) != 2:
        raise ValueError(f"{name} must be a matrix, but has the shape {np.shape(matrix)}")
    result = scipy.sparse.csr_array(matrix, copy=True)
    result.sum_duplicates()
    result.eliminate_zeros()
    if np.any(result.data != 1):
        raise ValueError(f"{name} must hold only 0 and 1, but holds {result.data[result.data != 1][0]}")
    return result.astype(np.uint8)


def whole(value: int, name: str, least: int = 0, most: int = 2**31 - 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} is {number}, but must be from {least} to {most}")
    return number


def probability(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a number, not {value!r:.40}") from None


def one_or_each(rates: Any, name: str) -> tuple[float | None, list[float]]:
    """A rate that is given as one number, or else as one for each site."""
    if np.ndim(rates) == 0:
        return (None if rates is None else probability(rates, name)), []
    if np.ndim(rates) != 1 or len(rates) == 0:
        raise ValueError(f"{name} must be a number or a list of rates, but has the shape {np.shape(rates)}")
    return None, [probability(rate, f"each rate of {name}") for rate in rates]


def to_json(value: Any) -> str:
    """JSON, with NumPy's arrays and numbers, ranges and paths as plain ones."""

    def plain(item: Any) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        return list(item) if isinstance(item, range) else os.fspath(item)

    return json.dumps(value, default=plain, allow_nan=False)


def read_file(path: str | os.PathLike[str], limit: int) -> bytes:
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > limit or len(content := file.read(limit + 1)) > limit:
            raise ValueError(f"{path} is larger than {limit >> 20} MiB, the limit for this kind of file")
    return content
