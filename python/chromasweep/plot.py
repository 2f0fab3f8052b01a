"""Plots of failure rates and animations of local decoders, as matplotlib objects that you can restyle and save."""

from __future__ import annotations

import math
import os
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter
from numpy.typing import ArrayLike, NDArray

from chromasweep._animation import animate
from chromasweep._rare import Estimate, read_estimates
from chromasweep._rare_curves import curves_of
from chromasweep._study import PathLike, Results, fit

__all__ = ["animate", "plot_cycles", "plot_history", "plot_rare", "plot_threshold"]

Fit = dict[str, Any]

_MOST_FAMILIES = 12
_VARIABLES = {"p": "error rate p", "erasure": "erasure rate", "scale": "scale of the DEM's probabilities"}
#: Legends stay outside the axes, where they cover no data.
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "alignment": "left", "frameon": False}
_BELOW: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -0.14), "frameon": False}


def _fits(results: Results, match: str, options: dict[str, Any]) -> list[Fit]:
    if not (fits := fit(results, **options)):
        raise ValueError("the results hold no points to plot")
    words = [" ".join([one["decoder"], *(f"{key}={value}" for key, value in one["metadata"].items())]) for one in fits]
    if not (fits := [one for one, text in zip(fits, words, strict=True) if match in text]):
        raise ValueError(f"no family has {match!r} in its decoder or metadata")
    return fits


def _few(families: list[Any]) -> list[Any]:
    if len(families) > _MOST_FAMILIES:
        message = f"showing {_MOST_FAMILIES} of {len(families)} families; choose among them with match"
        warnings.warn(message, stacklevel=3)
    return families[:_MOST_FAMILIES]


def _wrapped(name: str) -> str:
    return textwrap.fill(name, 60, max_lines=3, placeholder=" …")


def _names(fits: Sequence[Fit], without: str = "") -> list[str]:
    """Each family's decoder and code, and the metadata in which the families differ."""
    keys = {key for one in fits for key in one["metadata"]} - {without, "lattice"}

    def differs(key: str) -> bool:
        """Other decoders lack a decoder's options, which tells nothing that their names do not."""
        holders = {one["decoder"] for one in fits if key in one["metadata"]}
        return len({repr(one["metadata"].get(key)) for one in fits if one["decoder"] in holders}) > 1

    differing = sorted(filter(differs, keys))
    names = []
    for one in fits:
        metadata = one["metadata"]
        name = one["decoder"] + (f" on {metadata['lattice']}" if "lattice" in metadata else "")
        noisy = [key for key in ("q", "cycles") if metadata.get("cycles", 1) != 1 and key not in (*differing, without)]
        names.append(", ".join([name, *(f"{key} = {metadata[key]}" for key in noisy + differing if key in metadata)]))
    return names


def _percent(value: float, error: float) -> str:
    digits = min(6, max(1, 1 - math.floor(math.log10(100 * error)))) if error > 0 else 3
    return f"{100 * value:.{digits}f} ± {100 * error:.{digits}f}%"


def _sampled(family: Fit, size: int, per_cycle: bool = False) -> tuple[NDArray[np.float64], ...]:
    """One curve's p, its rates, and the bars of Wilson's 95% intervals."""
    points = [one for one in family["points"] if one["size"] == size]
    p, shots, errors = np.array([[one["p"], one["shots"], one["errors"]] for one in points]).T
    if per_cycle and "rate_per_cycle" in points[0]:
        rate, low, high = np.array([[one["rate_per_cycle"], *one["rate_per_cycle_interval"]] for one in points]).T
        return p, rate, np.maximum(0, [rate - low, high - rate])
    rate = errors / shots
    z = 1.96
    center = (errors + z**2 / 2) / (shots + z**2)
    spread = z * np.sqrt(errors * (1 - rate) + z**2 / 4) / (shots + z**2)
    return p, rate, np.maximum(0, [rate - center + spread, center + spread - rate])


def _draw_family(axes: Axes, family: Fit, per_cycle: bool, log: bool) -> None:
    threshold = family["threshold"]
    inset = axes.inset_axes((1.1, 0.0, 0.4, 0.42)) if threshold is not None else None
    for size in family["sizes"]:
        p, rate, bars = _sampled(family, size, per_cycle)
        line, _, _ = axes.errorbar(
            100 * p, rate, bars, marker="o", markersize=3.5, linewidth=1.2, capsize=2, label=f"L = {size}"
        )
        if inset is not None:  # The fit is that of whole shots.
            scaled = (p - threshold) * size ** (1 / family["nu"])
            inset.plot(scaled, _sampled(family, size)[1], "o", markersize=2.5, color=line.get_color())
    ylabel = f"failure rate{' per cycle' if per_cycle else ''} (95% interval)"
    axes.set(xlabel=f"{_VARIABLES[family['variable']]} (%)", ylabel=ylabel)
    if (rates := [one["p"] for one in family["points"]]) and max(rates) >= 10 * min(rates) > 0:
        axes.set_xscale("log")
        log = True
    if log and any(one["errors"] for one in family["points"]):
        axes.set_yscale("log")
    axes.grid(alpha=0.25)
    title = "no threshold in range"
    if inset is not None:
        error = family["threshold_error"]
        axes.axvspan(100 * (threshold - error), 100 * (threshold + error), color="0.85", linewidth=0, zorder=0)
        axes.axvline(100 * threshold, color="0.3", linestyle="--", linewidth=0.8)
        title = f"threshold {_percent(threshold, error)}" + ("\n(poor fit)" if family["poor_fit"] else "")
        inset.set_xlabel(rf"$(p - p_\mathrm{{th}})\,L^{{1/\nu}}$, $\nu$ = {family['nu']:.2f}", fontsize=8, labelpad=1)
        inset.tick_params(labelsize=7)
    axes.legend(title=title, ncols=1 + len(family["sizes"]) // 7, **_BESIDE)


def plot_threshold(
    results: Results, *, match: str = "", per_cycle: bool = False, log: bool = False, **fit_options: Any
) -> Figure:
    """Failure curves with their intervals, the threshold and the scaling collapse: a panel for each family.

    Args:
        results: As for `chromasweep.fit`, which also gets `fit_options`.
        match: Only the families that have this text in their decoder or in a "key=value" of their metadata.
            Of more than 12, those with a threshold come first and the rest are left out.
        per_cycle: Draw the failure rate for one cycle of a memory experiment, and not for a whole shot.
        log: Draw failure rates on a log axis. Where p spans a factor of ten, both axes are logarithmic anyway.

    Examples:
        >>> import chromasweep
        >>> from chromasweep import plot
        >>> points = chromasweep.run({"sizes": [4, 6], "noise": {"p": [0.16, 0.18, 0.2]}, "max_shots": 512, "seed": 1})
        >>> plot.plot_threshold(points).savefig("threshold.png")
    """
    fits = _fits(results, match, fit_options)
    if len(fits) > _MOST_FAMILIES:
        fits = _few(sorted(fits, key=lambda one: one["threshold"] is None))
    columns = min(3, math.ceil(math.sqrt(len(fits))))
    rows = math.ceil(len(fits) / columns)
    figure = plt.figure(figsize=(7.6 * columns, 4.4 * rows))
    # A panel's axes take its left two thirds.
    margins = {"left": 0.1 / columns, "right": 1 - 0.32 / columns, "bottom": 0.12 / rows, "top": 1 - 0.14 / rows}
    figure.subplots_adjust(**margins, wspace=0.42 / 0.58, hspace=0.26 / 0.74)
    for index, (family, name) in enumerate(zip(fits, _names(fits), strict=True), start=1):
        axes = figure.add_subplot(rows, columns, index)
        _draw_family(axes, family, per_cycle, log)
        axes.set_title(_wrapped(name), fontsize=11, parse_math=False)
    return figure


def plot_cycles(results: Results, *, match: str = "", **fit_options: Any) -> Figure:
    """Thresholds against the number of cycles, with the sustainable threshold where it can be extrapolated."""
    fits = [
        one
        for one in _fits(results, match, fit_options)
        if one["threshold"] is not None and isinstance(one["metadata"].get("cycles"), int | float)
    ]
    if not fits:
        raise ValueError("the results hold no threshold with a number of cycles")
    series: dict[str, list[Fit]] = {}
    for family, name in zip(fits, _names(fits, without="cycles"), strict=True):
        series.setdefault(name if "q =" in name else f"{name}, q = {family['metadata'].get('q', 0)}", []).append(family)
    figure, axes = plt.subplots(figsize=(6.2, 4.4 + 0.5 * min(len(series), _MOST_FAMILIES)), layout="constrained")
    handles, labels = [], []
    for name, families in _few(list(series.items())):
        cycles, value, error = np.array(
            sorted((one["metadata"]["cycles"], one["threshold"], one["threshold_error"]) for one in families)
        ).T
        handles.append(axes.errorbar(cycles, 100 * value, 100 * error, marker="o", markersize=4, capsize=2))
        labels.append(_wrapped(name))
        if limit := families[0].get("sustainable_threshold"):
            axes.axhline(100 * limit, color=handles[-1][0].get_color(), linestyle="--", linewidth=0.8)
            labels[-1] += f"\nsustainable: {_percent(limit, families[0]['sustainable_threshold_error'])}"
    axes.set(xscale="log", yscale="log", xlabel="cycles", ylabel="threshold (%)")
    low, high = axes.get_ylim()
    round_values = [step * 10**power for power in range(-3, 2) for step in (1, 2, 5)]
    if len(ticks := [tick for tick in round_values if low <= tick <= high]) > 1:
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.grid(alpha=0.25)
    for text in axes.legend(handles, labels, **_BELOW).get_texts():
        text.set_parse_math(False)
    return figure


def plot_rare(estimates: PathLike | Sequence[Estimate], results: Results = ()) -> Figure:
    """Failure rates on log axes, from `chromasweep.rare` or its file. Sampled `results` go beside them."""
    found = read_estimates(estimates) if isinstance(estimates, str | os.PathLike) else estimates
    if not (curves := _few(curves_of([one for one in found if one.rate > 0]))):
        raise ValueError("there are no estimates above zero to plot")
    sampled = fit(results) if results else []
    figure, axes = plt.subplots(figsize=(6.2, 4.4 + 0.25 * len(curves)), layout="constrained")
    handles, labels = [], []
    for curve, name in zip(curves, _names([vars(curve) for curve in curves]), strict=True):
        p, rate, low, high = np.array(
            sorted((one.json_metadata.get(curve.variable), one.rate, one.low, one.high) for one in curve.estimates)
        ).T
        handles.append(axes.errorbar(p, rate, np.abs([rate - low, high - rate]), marker="o", markersize=3.5, capsize=2))
        labels.append(_wrapped(name + (f", L = {curve.size}" if curve.size else "")))
        for family in filter(curve.continues, sampled):
            p, rate, bars = _sampled(family, curve.size)
            style = {"fmt": "s", "fillstyle": "none", "color": handles[-1][0].get_color(), "capsize": 2}
            axes.errorbar(p[rate > 0], rate[rate > 0], bars[:, rate > 0], **style)
    variable = " or ".join(sorted({_VARIABLES[curve.variable] for curve in curves}))
    axes.set(xscale="log", yscale="log", xlabel=variable, ylabel="failure rate (95% interval)")
    axes.grid(alpha=0.25)
    title = "squares are sampled directly" if sampled else None
    for text in axes.legend(handles, labels, title=title, alignment="left", **_BELOW).get_texts():
        text.set_parse_math(False)
    return figure


def plot_history(histories: ArrayLike | Mapping[str, ArrayLike]) -> Figure:
    """The density of violated checks against the cycle: one result of `Decoder.history`, or several by their names."""
    named = histories if isinstance(histories, Mapping) else {"": histories}
    figure, axes = plt.subplots(figsize=(6.2, 4.2 + 0.25 * len(named)), layout="constrained")
    lines = [axes.plot(np.arange(1, np.size(one) + 1), 100 * np.asarray(one))[0] for one in named.values()]
    axes.set(xlabel="cycle", ylabel="violated checks (%)", ylim=(0, None))
    axes.grid(alpha=0.25)
    if any(named):
        for text in axes.legend(lines, [_wrapped(str(name)) for name in named], **_BELOW).get_texts():
            text.set_parse_math(False)
    return figure
