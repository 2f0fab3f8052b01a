"""Syndrome extraction with one bare ancilla for each check, under circuit-level noise."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import scipy.sparse
import stim

from chromasweep._arrays import supports

#: One layer of CNOTs, as pairs of a check and a qubit.
Layer = list[tuple[int, int]]


def schedule(checks: scipy.sparse.csr_array, others: scipy.sparse.csr_array, is_compact: bool) -> list[Layer]:
    """The layers of CNOTs that measure `checks`.

    A fault on an ancilla spreads to the qubits that it has yet to meet: a hook, which the `others` see. Each check goes
    on to the free qubit that keeps its hook's syndrome smallest, for compact hooks, or else largest.
    """
    seen_by = [set(rows) for rows in supports(others.T.tocsr())]
    left = [list(qubits) for qubits in supports(checks)]
    violated: list[set[int]] = [set() for _ in left]
    layers: list[Layer] = []

    def in_order(qubits: list[int], own: set[int]) -> list[int]:
        return sorted(qubits, key=lambda qubit: len(own ^ seen_by[qubit]), reverse=not is_compact)

    while any(left):
        check_at: dict[int, int] = {}
        wishes = [in_order(qubits, own) for qubits, own in zip(left, violated, strict=True)]
        for check in sorted(range(len(left)), key=lambda check: -len(left[check])):
            _seat(check, wishes, check_at, set())
        for qubit, check in check_at.items():
            left[check].remove(qubit)
            violated[check] ^= seen_by[qubit]
        layers.append(sorted((check, qubit) for qubit, check in check_at.items()))
    return layers


def _seat(check: int, wishes: list[list[int]], check_at: dict[int, int], tried: set[int]) -> bool:
    """Gives a check its best free qubit, or else one whose check can move."""
    for qubit in wishes[check]:
        if qubit not in check_at:
            check_at[qubit] = check
            return True
    for qubit in wishes[check]:
        if qubit not in tried and len(tried) < 200:
            tried.add(qubit)
            if _seat(check_at[qubit], wishes, check_at, tried):
                check_at[qubit] = check
                return True
    return False


def _line(gate: str, targets: Iterable[object]) -> str:
    return f"{gate} {' '.join(map(str, targets))}"


def _measurement(basis: str, layers: list[Layer], data: range, ancillas: range, p: float) -> list[str]:
    idle_data = [_line(f"DEPOLARIZE1({p})", data), "TICK"]
    flip = "Z_ERROR" if basis == "X" else "X_ERROR"
    lines = [_line(f"R{basis}", ancillas), _line(f"{flip}({p})", ancillas), *idle_data]
    for layer in layers:
        pairs = [(ancillas[check], qubit) if basis == "X" else (qubit, ancillas[check]) for check, qubit in layer]
        busy = [qubit for pair in pairs for qubit in pair]
        idle = sorted({*data, *ancillas}.difference(busy))
        lines += [_line("CX", busy), _line(f"DEPOLARIZE2({p})", busy), _line(f"DEPOLARIZE1({p})", idle), "TICK"]
    return [*lines, _line(f"M{basis}({p})", ancillas), *idle_data]


def extraction_circuit(
    checks: scipy.sparse.csr_array,
    stabilizers: scipy.sparse.csr_array,
    logicals: scipy.sparse.csr_array,
    p: float,
    cycles: int,
    colors: tuple[Sequence[int], Sequence[int]] | None,
) -> stim.Circuit:
    """Starts in |0...0>, measures the stabilizers in X and the checks in Z in each cycle, and then every qubit.

    With the `colors` of those two, both get detectors with Chromobius's annotations. Without, only the checks get any.
    """
    data = range(checks.shape[1])
    x_ancillas = range(data.stop, data.stop + stabilizers.shape[0])
    z_ancillas = range(x_ancillas.stop, x_ancillas.stop + checks.shape[0])
    # Matching wants hooks with few detectors. To belief, a compact one is a domain that it cannot shrink.
    is_compact = colors is not None
    gates = _measurement("X", schedule(stabilizers, checks, is_compact), data, x_ancillas, p)
    gates += _measurement("Z", schedule(checks, stabilizers, is_compact), data, z_ancillas, p)
    xs, zs = len(x_ancillas), len(z_ancillas)

    def detector(basis: int, row: int, records: Iterable[int]) -> str:
        place = f"({row}, {basis}, 0, {3 * basis + colors[basis][row]})" if colors else f"({row}, {basis}, 0)"
        return _line(f"DETECTOR{place}", (f"rec[{record}]" for record in records))

    def cycle(is_first: bool) -> stim.Circuit:
        earlier = [0] if is_first else [0, xs + zs]
        lines = [detector(0, i, (i - xs - zs - back for back in earlier)) for i in range(xs) if colors and not is_first]
        lines += [detector(1, i, (i - zs - back for back in earlier)) for i in range(zs)]
        return stim.Circuit("\n".join([*gates, *lines, "SHIFT_COORDS(0, 0, 1)"]))

    ending = [_line(f"M({p})", data)]
    for row, qubits in enumerate(supports(checks)):
        ending.append(detector(1, row, [*(qubit - len(data) for qubit in qubits), row - zs - len(data)]))
    for row, qubits in enumerate(supports(logicals)):
        ending.append(_line(f"OBSERVABLE_INCLUDE({row})", (f"rec[{qubit - len(data)}]" for qubit in qubits)))
    start = stim.Circuit("\n".join([_line("R", data), _line(f"X_ERROR({p})", data)]))
    return start + cycle(True) + cycle(False) * (cycles - 1) + stim.Circuit("\n".join(ending))
