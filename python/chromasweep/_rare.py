"""Failure rates far below the reach of sampling: `chromasweep rare` as functions."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chromasweep import _core
from chromasweep._arrays import probability, read_file, to_json, whole
from chromasweep._faults import Faults
from chromasweep._model_decoder import text_of
from chromasweep._study import PathLike, read_config, run_options

if TYPE_CHECKING:
    import stim


@dataclasses.dataclass(frozen=True)
class Estimate:
    """The failure rate of one point."""

    #: The mean over the populations.
    rate: float
    #: The lower end of its 95% interval.
    low: float
    #: The upper end.
    high: float
    #: The fewest faults that were seen to fail, or None if nothing failed.
    lightest_weight: int | None
    #: Those faults. For a detector error model, they are the numbers of its errors, with repeats unrolled.
    lightest: Faults | tuple[int, ...] | None
    decoder: str
    json_metadata: dict[str, Any]
    #: Each population's own estimate.
    rates: tuple[float, ...]
    decodings: int
    seconds: float


def _estimate(row: dict[str, Any]) -> Estimate:
    metadata, words = row["json_metadata"], row["lightest"]
    lightest: Faults | tuple[int, ...] | None = None
    if words.startswith("F"):
        lightest = tuple(int(word[1:]) for word in words.split())
    elif words:
        lightest = Faults._from_words(words, metadata.get("cycles", 1), "pauli" in metadata)
    low, high = (0.0, 1.0) if row["low"] is None else (row["low"], row["high"])
    rates = tuple(one["rate"] for one in row["json_populations"])
    return Estimate(
        row["rate"],
        low,
        high,
        row["lightest_weight"],
        lightest,
        row["decoder"],
        metadata,
        rates,
        row["decodings"],
        row["seconds"],
    )


def _estimates(table: str) -> list[Estimate]:
    return [_estimate(row) for row in json.loads(table)]


def read_estimates(path: PathLike) -> list[Estimate]:
    try:
        return _estimates(_core.read_estimates(read_file(path, _core.max_estimates_bytes)))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def rare(
    config: Mapping[str, Any] | PathLike,
    out: PathLike | None = None,
    *,
    populations: int = _core.default_populations,
    seed: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
) -> list[Estimate]:
    """Estimates each point's failure rate by splitting, far below the reach of sampling. It warns of a doubtful one.

    An estimate is the mean of so many independent `populations` of failing shots. The other arguments are those of
    `run`. `out` keeps finished populations, and a later call takes only the missing.

    Examples:
        >>> import chromasweep
        >>> config = {"code": {"lattice": "triangular"}, "sizes": 3, "noise": {"p": 1e-6}, "seed": 1}
        >>> (estimate,) = chromasweep.rare(config, populations=2)
        >>> estimate.lightest_weight, 1e-11 < estimate.rate < 4e-11
        (2, True)
    """
    text, directory = read_config(config)
    count = whole(populations, "populations", 2, _core.max_populations)
    return _estimates(_core.rare(text, count, run_options(directory, out, seed, backend, threads, device)))


def rare_on_model(
    dem: stim.DetectorErrorModel | PathLike,
    scales: Sequence[float] = (1,),
    decoder: str | Mapping[str, Any] = "concatenated",
    out: PathLike | None = None,
    *,
    populations: int = _core.default_populations,
    seed: int | None = None,
    threads: int | None = None,
) -> list[Estimate]:
    """As `rare`, for a detector error model with its probabilities multiplied by each of `scales`."""
    spec = decoder if isinstance(decoder, str) else to_json(dict(decoder))
    count = whole(populations, "populations", 2, _core.max_populations)
    options = run_options(Path(), out, seed, "auto", threads, None)
    factors = [probability(scale, "each scale") for scale in scales]
    return _estimates(_core.rare_on_model(text_of(dem), factors, spec, count, options))
