"""Memory experiments as Stim circuits, which carry a description of themselves in a tag."""

from __future__ import annotations

import json
from typing import Any

import scipy.sparse
import stim

from chromasweep._arrays import supports, to_json

_TAG = "chromasweep:"


def memory_circuit(
    checks: scipy.sparse.csr_array, logicals: scipy.sparse.csr_array, p: float, q: float, cycles: int
) -> stim.Circuit:
    """X errors on |0...0>. A detector is the change in a check since the cycle before."""
    qubits = " ".join(map(str, range(checks.shape[1])))
    count = checks.shape[0]

    def products(matrix: scipy.sparse.csr_array) -> list[str]:
        # An empty row measures nothing.
        return ["*".join(f"Z{qubit}" for qubit in row) or "Z0*Z0" for row in supports(matrix)]

    def cycle(index: int) -> stim.Circuit:
        flips = f"({q})" if q and index < cycles - 1 else ""
        lines = [f"X_ERROR({p}) {qubits}", f"MPP{flips} {' '.join(products(checks))}"]
        lines += [f"DETECTOR rec[{i}]" + (f" rec[{i - count}]" if index else "") for i in range(-count, 0)]
        return stim.Circuit("\n".join([*lines, "TICK"]))

    circuit = stim.Circuit(f"R {qubits}") + cycle(0)
    if cycles > 1:
        circuit += cycle(1) * (cycles - 2) + cycle(cycles - 1)
    for index, logical in enumerate(products(logicals)):
        circuit += stim.Circuit(f"MPP {logical}\nOBSERVABLE_INCLUDE({index}) rec[-1]")
    return circuit


def tagged(circuit: stim.Circuit, description: dict[str, Any]) -> stim.Circuit:
    """The tag goes on the first detector, where it survives flattening and reaches the error model."""
    place = next(index for index, instruction in enumerate(circuit) if instruction.name == "DETECTOR")
    first, head = circuit[place], circuit[:place]
    head.append("DETECTOR", first.targets_copy(), first.gate_args_copy() or [0], tag=_TAG + to_json(description))
    return head + circuit[place + 1 :]


def description_in(model: stim.DetectorErrorModel) -> dict[str, Any] | None:
    for instruction in model:
        if isinstance(instruction, stim.DemRepeatBlock):
            if description := description_in(instruction.body_copy()):
                return description
        elif instruction.tag.startswith(_TAG):
            return dict(json.loads(instruction.tag.removeprefix(_TAG)))
    return None
