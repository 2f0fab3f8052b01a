"""Memory experiments on the triangular code with ideal parity measurements, under any of Stim's channels."""

import stim

from chromasweep import Code, Decoder
from chromasweep._arrays import supports


def memory(distance, rounds, channel, *, q=0.0, observable="Z", cnots_after=None):
    """With `cnots_after`, there are two blocks, and a transversal CNOT follows each of those rounds."""
    code = Code("triangular", distance)
    n, faces, colors = code.num_qubits, supports(code.stabilizers), code._colors_in_2d()[0]
    blocks = range(1 if cnots_after is None else 2)
    circuit = stim.Circuit()

    def measure(pauli, qubits, block, flip=0.0):
        circuit.append(
            "MPP", stim.target_combined_paulis([stim.target_pauli(i + n * block, pauli) for i in qubits]), flip
        )
        return {circuit.num_measurements - 1}

    def declare(name, measurements, arguments):
        circuit.append(name, [stim.target_rec(i - circuit.num_measurements) for i in sorted(measurements)], arguments)

    def include_logicals():
        for block in blocks:
            declare("OBSERVABLE_INCLUDE", measure(observable, supports(code.logicals)[0], block), block)

    include_logicals()
    checks = [(block, basis, face) for block in blocks for basis in "XZ" for face in range(len(faces))]
    before = {(block, basis, face): measure(basis, faces[face], block) for block, basis, face in checks}
    for t in range(1, rounds + 1):
        first = circuit.num_measurements
        circuit += stim.Circuit(f"{channel} {' '.join(map(str, range(n * len(blocks))))}")
        for herald in range(first, circuit.num_measurements):
            declare("DETECTOR", {herald}, [0, 0, t, -1])
        for check in checks:
            block, basis, face = check
            now = measure(basis, faces[face], block, q * (t < rounds))
            declare("DETECTOR", now ^ before[check], [face, block, t, colors[face] + 3 * (basis == "Z")])
            before[check] = now
        if t in (cnots_after or ()):
            circuit.append("CX", [qubit for i in range(n) for qubit in (i, n + i)])
            for face in range(len(faces)):
                before[0, "X", face] = before[0, "X", face] ^ before[1, "X", face]
                before[1, "Z", face] = before[1, "Z", face] ^ before[0, "Z", face]
    include_logicals()
    return circuit


def model_of(circuit, relabel=None):
    """`relabel` takes a detector's coordinates, and gives its new ones."""
    model = stim.DetectorErrorModel()
    for line in circuit.detector_error_model(approximate_disjoint_errors=True).flattened():
        is_relabelled = relabel and line.type == "detector"
        model.append(line.type, relabel(*line.args_copy()) if is_relabelled else line.args_copy(), line.targets_copy())
    return model


def wrong_shots(circuit, shots, name=None, model=None, **options):
    events, flips = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    decoder = Decoder.from_detector_error_model(model or model_of(circuit), name, **options)
    return (decoder.decode_batch(events) != flips).any(axis=1)
