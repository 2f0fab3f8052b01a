"""Color codes and toric codes."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from chromasweep import _check_matrix, _core, _their_checks
from chromasweep._arrays import as_binary_matrix, from_core, from_supports, probability, supports, to_json, whole

if TYPE_CHECKING:
    import stim


class Code:
    """A color code or toric code on a lattice, for one kind of Pauli error.

    Args:
        lattice: A built-in lattice's name, the path of a lattice file, or such a file's content as a dict.
        size: The linear size L of a built-in lattice. With boundaries, it is the distance.
        type: 1 for point-like syndromes, with checks on vertices. 2 for loop-like ones, with checks on edges. By
            default it is one less than the dimension, but 2 in 4D.
        family: "color" or "toric".
        colors: Toric codes only: restrict to these colors first.

    Examples:
        >>> from chromasweep import Code
        >>> steane = Code("triangular", 3)
        >>> steane.num_qubits, steane.num_checks, steane.num_logicals
        (7, 3, 1)
        >>> Code("bcc", 4, type=2).num_qubits
        768
    """

    def __init__(
        self,
        lattice: str | os.PathLike[str] | Mapping[str, Any] = "bcc",
        size: int | None = None,
        type: int | None = None,
        *,
        family: str = "color",
        colors: Sequence[int] | None = None,
    ) -> None:
        self._build(
            to_json(dict(lattice)) if isinstance(lattice, Mapping) else os.fspath(lattice),
            isinstance(lattice, Mapping),
            0 if size is None else whole(size, "size", 1),
            0 if type is None else whole(type, "type", 1),
            family,
            [] if colors is None else [whole(color, "a color") for color in colors],
        )

    def _build(self, lattice: str, is_json: bool, size: int, type: int, family: str, colors: list[int]) -> None:
        """A negative type stands for the other sector of the code with that type."""
        core = _core.Code(lattice, is_json, size, abs(type), family, colors)
        self._core = core.other() if type < 0 else core
        self._arguments = (lattice, size, type, family, colors)
        # The user's own check matrix, if syndromes come in its order, and the sum of its rows that each of ours is.
        self._their_checks: scipy.sparse.csr_array | None = None
        self._their_rows: scipy.sparse.csr_array | None = None

    def _adopt(self, checks: scipy.sparse.csr_array) -> None:
        self._their_rows = _their_checks.sums_of_rows(self.checks, checks)
        self._their_checks = checks

    def _recipe(self) -> list[Any]:
        """The arguments of `_build`, with a lattice file's content in place of its path, and any checks of the user."""
        name, size, *kind = self._arguments
        arguments = [name, False, size, *kind] if size else [self._core.lattice_json(), True, 0, *kind]
        return arguments if self._their_checks is None else [*arguments, supports(self._their_checks)]

    @classmethod
    def _from_recipe(cls, recipe: Sequence[Any]) -> Code:
        code = cls.__new__(cls)
        code._build(*recipe[:6])
        if len(recipe) > 6:
            code._adopt(from_supports(recipe[6], code.num_qubits))
        return code

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_recipe, (self._recipe(),)

    def __repr__(self) -> str:
        name, size, _, family, _ = self._arguments
        lattice = f"{name}, L={size}" if size else "a given lattice"
        return f"<{family} code of type {self._core.type} on {lattice}: {self.num_qubits} qubits>"

    @classmethod
    def from_check_matrix(
        cls,
        H: Any,
        type: int | None = None,
        *,
        checks: Any = None,
        coordinates: ArrayLike | None = None,
        periods: ArrayLike | None = None,
        directions: ArrayLike | None = None,
    ) -> Code:
        """The color code on the colex whose vertex checks are the rows of `H`. Qubits keep their order.

        Boundaries are found from the qubits that are in fewer rows than others.

        Args:
            H: A dense or sparse matrix, vertices by qubits. Rows may be repeated, and those that are sums of
                the others may be left out.
            type: As for `Code`.
            checks: The code's checks in your own order, which syndromes then have. For type 1 it is `H` by default.
                Any rows that generate the checks will do.
            coordinates: One point for each row of `H`. The sweep needs them on a closed lattice, with `periods`.
            periods: The vectors that close the torus.
            directions: Sweep directions in place of the natural ones.

        Examples:
            >>> from chromasweep import Code
            >>> hamming = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
            >>> Code.from_check_matrix(hamming).num_logicals
            1
        """
        vertex_checks = as_binary_matrix(H, "H")
        colex = _check_matrix.colex_of(vertex_checks)
        if coordinates is not None:
            coordinates = np.asarray(coordinates, float)
            if coordinates.ndim != 2 or len(coordinates) != vertex_checks.shape[0]:
                raise ValueError(
                    f"coordinates has the shape {coordinates.shape}, but H has {vertex_checks.shape[0]} rows"
                )
        try:
            code = cls(colex.lattice(coordinates, periods, directions), type=type)
        except ValueError as error:
            lead = "H is no color code: " if str(error).startswith("simplex ") else ""
            raise ValueError(lead + colex.in_their_terms(str(error))) from None
        if checks is not None or code._core.type == 1:
            code._adopt(vertex_checks if checks is None else as_binary_matrix(checks, "checks"))
        return code

    @property
    def num_qubits(self) -> int:
        """The number of physical qubits."""
        return self._core.num_qubits

    @property
    def num_checks(self) -> int:
        """The number of checks, which is that of the bits in a syndrome."""
        return self._core.num_checks if self._their_checks is None else int(self._their_checks.shape[0])

    @property
    def num_logicals(self) -> int:
        """The number of logical qubits, which is that of the observables."""
        return self._core.num_logicals

    @property
    def checks(self) -> scipy.sparse.csr_array:
        """The check matrix, with a row for each check and a column for each qubit."""
        return from_core(self._core.checks()) if self._their_checks is None else self._their_checks.copy()

    @property
    def stabilizers(self) -> scipy.sparse.csr_array:
        """The stabilizers of the errors' own Pauli type, one to a row. Such an error does no harm."""
        return from_core(self._core.stabilizers())

    @property
    def logicals(self) -> scipy.sparse.csr_array:
        """The logical observables, one to a row. An error flips those with which it has odd overlap."""
        return from_core(self._core.logicals())

    @functools.cached_property
    def other(self) -> Code:
        """The code for the other kind of Pauli error, on the same qubits: its checks are this one's stabilizers."""
        recipe = self._recipe()[:6]
        recipe[3] = -(recipe[3] or self._core.type)
        return self._from_recipe(recipe)

    def estimate_threshold(self, toric_thresholds: Mapping[tuple[int, ...], float]) -> float:
        """This color code's threshold, from those of the toric codes on its restricted lattices.

        The method is that of section 5.4 of Kubica and Delfosse (arXiv:1905.07393). For a code of type k, the keys are
        all the sets of k+1 colors that hold one lift color.
        """
        return self._core.estimate_threshold(list(toric_thresholds), list(toric_thresholds.values()))

    def _colors_in_2d(self) -> tuple[list[int], list[int]] | None:
        """For a 2D color code, the colors of its stabilizers and of its checks, which are the same faces."""
        if self._core.dimension != 2 or not (bits := self._core.check_colors()):
            return None
        colors = [bit.bit_length() - 1 for bit in bits]
        color_of = dict(zip(supports(self.stabilizers), colors, strict=True))
        return colors, [color_of.get(row, 0) for row in supports(self.checks)]

    def to_stim_circuit(
        self, p: float, q: float = 0, cycles: int = 1, *, noise: str = "phenomenological"
    ) -> stim.Circuit:
        """A memory experiment as a Stim circuit, which `chromasweep.sinter.SinterDecoder` can decode.

        Args:
            p: The error rate.
            q: The rate of measurement faults, for phenomenological noise.
            cycles: The rounds of measurement. With circuit noise, measuring every qubit gives one more.
            noise: "phenomenological" is the noise of `run`, and has no gates. "circuit" measures the stabilizers and
                the checks with ancillas and CNOTs, with noise p on every gate, reset, measurement and idle qubit.

        Examples:
            >>> from chromasweep import Code
            >>> Code("triangular", 5).to_stim_circuit(0.001, cycles=5, noise="circuit").num_observables
            1
        """
        from chromasweep import _circuit, _extraction

        if noise not in ("phenomenological", "circuit"):
            raise ValueError(f'noise is {noise!r}, but must be "phenomenological" or "circuit"')
        p, q, cycles = probability(p, "p"), probability(q, "q"), whole(cycles, "cycles", 1)
        for name, value in (("p", p), ("q", q)):
            if not 0 <= value <= 0.5:
                raise ValueError(f"{name} is {value}, but must be a probability from 0 to 0.5")
        if noise == "circuit":
            if q:
                warnings.warn("q has no effect with circuit noise, where p is the rate of every fault", stacklevel=2)
            colors = self._colors_in_2d()
            circuit = _extraction.extraction_circuit(self.checks, self.stabilizers, self.logicals, p, cycles, colors)
            return circuit if colors else _circuit.tagged(circuit, {"code": self._recipe()})
        if q and cycles == 1:
            warnings.warn(_core.idle_q, stacklevel=2)
        circuit = _circuit.memory_circuit(self.checks, self.logicals, p, q, cycles)
        return _circuit.tagged(circuit, {"code": self._recipe(), "p": p, "q": q})
