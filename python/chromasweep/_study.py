"""Threshold studies: `chromasweep run` and `chromasweep fit` as functions."""

from __future__ import annotations

import csv
import dataclasses
import io
import json
import logging
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from chromasweep import _core
from chromasweep._arrays import read_file, to_json, whole
from chromasweep.automata import _has_objects, _with_files

PathLike = str | os.PathLike[str]


@dataclasses.dataclass(frozen=True)
class Point:
    """The totals of one point of a study. The fields are those of sinter's CSV and `sinter.TaskStats`."""

    shots: int
    errors: int
    discards: int
    seconds: float
    decoder: str
    strong_id: str
    json_metadata: dict[str, Any]
    custom_counts: dict[str, int]

    @property
    def rate_per_cycle(self) -> float:
        """The failure rate for one cycle of a memory experiment, as `fit` gives it."""
        (point,) = fit([self])[0]["points"]
        return float(point.get("rate_per_cycle", point["errors"] / point["shots"]))


#: Results files, or objects with the fields of `Point`.
Results = PathLike | Iterable[Any]


def _tell(message: str) -> None:
    if message.startswith("warning: "):
        warnings.warn(message.removeprefix("warning: "), stacklevel=3)
    else:
        logging.getLogger("chromasweep").info("%s", message)


def read_config(config: Mapping[str, Any] | PathLike) -> tuple[bytes, Path]:
    """Its text, and where its paths start."""
    if isinstance(config, Mapping):
        keys = dict(config)
        if any(_has_objects(keys.get(key)) for key in ("decoder", "other_decoder")):
            codes = _core.codes_of(to_json({key: keys.get(key) for key in ("code", "sizes")}).encode(), Path())
            keys["decoder"] = _with_files(keys.get("decoder"), codes)
            if _has_objects(keys.get("other_decoder")):
                keys["other_decoder"] = _with_files(keys["other_decoder"], [code.other() for code in codes])
        return to_json(keys).encode(), Path()
    return read_file(config, _core.max_config_bytes), Path(config).parent


def run_options(
    directory: Path, out: PathLike | None, seed: int | None, backend: str, threads: int | None, device: int | None
) -> _core.RunOptions:
    return _core.RunOptions(
        directory,
        None if out is None else Path(out),
        None if seed is None else whole(seed, "seed", 0, 2**64 - 1),
        backend,
        0 if threads is None else whole(threads, "threads", 1),
        None if device is None else whole(device, "device"),
        _tell,
    )


def run(
    config: Mapping[str, Any] | PathLike,
    out: PathLike | None = None,
    *,
    seed: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
) -> list[Point]:
    """Runs the study in a config, given as a dict or a path.

    With `out`, it adds to that results file and takes only the shots that the file lacks. Ctrl-C keeps what was done.
    The backend and a seed that was drawn go to the logger "chromasweep". The seed is also in `custom_counts`.

    Args:
        config: The study, with the keys of a config file.
        out: A results file.
        seed: Takes the place of the config's.
        backend: "auto", "cpu", "cuda" or "reference".
        threads: By default all cores.
        device: Which GPU.

    Examples:
        >>> import chromasweep
        >>> points = chromasweep.run({"sizes": [4, 6], "noise": {"p": 0.1}, "max_shots": 512, "seed": 1})
        >>> [(point.json_metadata["size"], point.shots) for point in points]
        [(4, 512), (6, 512)]
    """
    text, directory = read_config(config)
    table = _core.run(text, run_options(directory, out, seed, backend, threads, device))
    _, *rows = csv.reader(io.StringIO(table))
    return [
        Point(
            int(shots),
            int(errors),
            int(discards),
            float(seconds),
            decoder,
            strong_id,
            json.loads(metadata),
            json.loads(counts),
        )
        for shots, errors, discards, seconds, decoder, strong_id, metadata, counts in rows
    ]


def _as_csv(points: Iterable[Any]) -> bytes:
    names = [field.name for field in dataclasses.fields(Point)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    for point in points:
        *plain, metadata, counts = (getattr(point, name) for name in names)
        writer.writerow([*plain, to_json(metadata), to_json(counts)])
    return text.getvalue().encode()


def fit(results: Results, *, size_key: str | None = None, ignore: str | Iterable[str] = ()) -> list[dict[str, Any]]:
    """Fits a threshold to each family of curves. The dicts are those of `chromasweep fit --json`.

    Args:
        results: A results file, or any number of files, `Point`s and `sinter.TaskStats`.
        size_key: The key of the metadata that holds the size. By default "size", "L", "d" or "distance".
        ignore: Keys that do not tell families apart. Those that follow from the size are found without this.

    Examples:
        >>> import chromasweep
        >>> noise = {"p": {"from": 0.15, "to": 0.21, "points": 5}}
        >>> points = chromasweep.run({"sizes": [4, 6, 8], "noise": noise, "max_shots": 2000, "seed": 1})
        >>> (family,) = chromasweep.fit(points)
        >>> 0.16 < family["threshold"] < 0.19
        True
    """
    ignored = [key.strip() for key in ignore.split(",")] if isinstance(ignore, str) else list(ignore)
    items = [results] if isinstance(results, str | os.PathLike) else list(results)
    paths = [item for item in items if isinstance(item, str | os.PathLike)]
    contents = [read_file(path, _core.max_results_bytes) for path in paths]
    contents.append(_as_csv(item for item in items if not isinstance(item, str | os.PathLike)))

    def named(message: str) -> str:
        for index, path in enumerate(paths):
            message = message.replace(f"results[{index}]:", f"{path}:")
        return message

    messages: list[str] = []
    try:
        fits: list[dict[str, Any]] = json.loads(_core.fit(contents, messages.append, size_key or "", ignored))
    except ValueError as error:
        raise ValueError(named(str(error))) from None
    for message in messages:
        warnings.warn(named(message), stacklevel=2)
    return fits
