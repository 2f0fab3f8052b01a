"""Sorts estimates of rare failures into curves, and finds the sampled points that belong beside each."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from chromasweep._rare import Estimate

#: Results leave these out where they are not used, so a point without one differs from a point with it.
_OPTIONAL_KEYS = {"erasure", "pauli", "correlated", "rule_sha256", "descent", "colors"}


@dataclasses.dataclass
class Curve:
    decoder: str
    #: What its estimates share, in the form that `fit` gives it.
    metadata: dict[str, Any]
    size: int | None
    #: "p", "erasure" or "scale".
    variable: str
    estimates: list[Estimate] = dataclasses.field(default_factory=list, compare=False)

    def continues(self, family: dict[str, Any]) -> bool:
        """Whether a family of `fit` has sampled points of this curve."""
        theirs = family["metadata"]
        keys = theirs.keys() & self.metadata.keys() | _OPTIONAL_KEYS
        is_alike = all(theirs.get(key) == self.metadata.get(key) for key in keys)
        is_same_kind = (family["decoder"], family["variable"]) == (self.decoder, self.variable)
        return is_alike and is_same_kind and self.size in family["sizes"]


def curves_of(estimates: Sequence[Estimate]) -> list[Curve]:
    """As in `fit`, they run along erasure where the points with erasures take more rates of it than of p."""
    points = [one.json_metadata for one in estimates]
    erased = [point for point in points if "erasure" in point]
    is_along_erasure = len({point["erasure"] for point in erased}) > len({point.get("p") for point in erased})
    fixed_q = {0} | {point.get("q") for point in points if point.get("q") != point.get("p")}
    curves: list[Curve] = []
    for estimate in estimates:
        metadata = dict(estimate.json_metadata)
        variable = "scale" if "scale" in metadata else "erasure" if is_along_erasure and "erasure" in metadata else "p"
        if variable == "p" and metadata.get("q", 0) not in fixed_q:
            metadata["q"] = "p"
        if factor := metadata.pop("cycles_per_size", None):
            metadata["cycles"] = "L" if factor == 1 else f"{factor}L"
        for key in (variable, "qubits"):
            metadata.pop(key, None)
        curve = Curve(estimate.decoder, metadata, metadata.pop("size", None), variable)
        if curve not in curves:
            curves.append(curve)
        curves[curves.index(curve)].estimates.append(estimate)
    return curves
