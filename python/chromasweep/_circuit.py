"""Memory experiments as Stim circuits, which carry a description of their code in a tag."""

from __future__ import annotations

import json
from itertools import pairwise

import stim

from chromasweep._arrays import from_core, to_json
from chromasweep._code import Code

_TAG = "chromasweep:"


def _products(code_rows: tuple[list[int], list[int]]) -> list[str]:
    offsets, qubits = code_rows
    return ["*".join(f"Z{qubit}" for qubit in qubits[start:end]) for start, end in pairwise(offsets)]


def memory_circuit(code: Code, p: float, q: float, cycles: int) -> stim.Circuit:
    """X errors on |0...0>. A detector is the change in a check since the cycle before."""
    for name, value in (("p", p), ("q", q)):
        if not 0 <= value <= 0.5:
            raise ValueError(f"{name} is {value}, but must be a probability from 0 to 0.5")
    checks, logicals = (
        _products((matrix.indptr.tolist(), matrix.indices.tolist()))
        for matrix in (from_core(code._core.checks()), code.logicals)
    )
    qubits = " ".join(map(str, range(code.num_qubits)))

    def cycle(index: int) -> stim.Circuit:
        flips = f"({float(q)})" if q and index < cycles - 1 else ""
        lines = [f"X_ERROR({float(p)}) {qubits}", f"MPP{flips} {' '.join(checks)}"]
        lines += [f"DETECTOR rec[{i}]" + (f" rec[{i - len(checks)}]" if index else "") for i in range(-len(checks), 0)]
        return stim.Circuit("\n".join([*lines, "TICK"]))

    circuit = stim.Circuit(f"R {qubits}") + cycle(0)
    if cycles > 1:
        circuit += cycle(1) * (cycles - 2) + cycle(cycles - 1)
    for index, logical in enumerate(logicals):
        circuit += stim.Circuit(f"MPP {logical}\nOBSERVABLE_INCLUDE({index}) rec[-1]")
    circuit.append("SHIFT_COORDS", [], [0], tag=_TAG + to_json({"code": code._recipe(), "p": p, "q": q}))
    return circuit


def experiment_of(model: stim.DetectorErrorModel) -> tuple[Code, float, float]:
    """The code, p and q of the circuit that an error model was made from."""
    for index in reversed(range(len(model))):
        if (tag := getattr(model[index], "tag", "")).startswith(_TAG):
            description = json.loads(tag.removeprefix(_TAG))
            return Code._from_recipe(description["code"]), description["p"], description["q"]
    raise ValueError("this error model does not come from a circuit made by Code.to_stim_circuit")
