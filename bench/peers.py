"""Comparisons with PyMatching and Chromobius, on one thread."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import chromobius
import numpy as np
import pymatching
import scipy.sparse
import stim
from measure import Row, seconds_of
from numpy.typing import NDArray

from chromasweep import Code, Decoder

Bits = NDArray[np.uint8]


def draw(code: Code, p: float, shots: int) -> tuple[Bits, Bits]:
    errors = (np.random.default_rng(1).random((shots, code.num_qubits), np.float32) < p).astype(np.uint8)
    return errors, np.ascontiguousarray(errors @ code.checks.T % 2)


def restricted_problems(code: Code, syndromes: Bits) -> list[tuple[scipy.sparse.csr_array, Bits]]:
    """What the Restriction Decoder asks of its toric decoder for these syndromes."""
    work = []

    def record(checks: scipy.sparse.csr_array, _: object) -> object:
        matching = pymatching.Matching(checks)

        def decode(restricted: Bits) -> object:
            work.append((checks, restricted))
            return matching.decode_batch(restricted)

        return decode

    Decoder(code, toric_decoder=record).decode_batch(syndromes)
    return work


def pymatching_rows() -> Iterator[Row]:
    """Our time includes restricting and lifting. PyMatching's is for the restricted lattices alone."""
    for lattice, size, p in (("square-octagon", 32, 0.10), ("bcc", 16, 0.007)):
        code = Code(lattice, size, type=1)
        _, syndromes = draw(code, p, 1024)
        work = restricted_problems(code, syndromes)
        packed = np.packbits(syndromes, axis=1, bitorder="little")
        decode = partial(
            Decoder(code, "mwpm", threads=1).decode_batch, packed, bit_packed_shots=True, bit_packed_predictions=True
        )
        # PyMatching is much faster when it only predicts a few observables, and so finds no paths.
        edges = [partial(pymatching.Matching(checks).decode_batch, shots) for checks, shots in work]
        bits = [
            partial(pymatching.Matching(checks, faults_matrix=checks[:2]).decode_batch, shots) for checks, shots in work
        ]
        times = np.zeros(3)
        for turn in range(4):
            spent = [sum(map(seconds_of, calls)) for calls in ([decode], edges, bits)]
            times += spent if turn > 0 else 0
        text = f"{times[0] / times[1]:.2f}, or {times[0] / times[2]:.2f} if it predicts only observables"
        yield f"Time of `mwpm` ÷ PyMatching's, {lattice} L={size}, p={p}", text


def chromobius_rows() -> Iterator[Row]:
    """Chromobius gets the code as an error model, and predicts only the observable. We find the whole correction."""
    code, p = Code("triangular", 25), 0.05
    lattice = json.loads(code._core.lattice_json())
    lines = [f"detector(0, 0, 0, {lattice['colors'][row]}) D{row}" for row in range(code.num_checks)]
    for checks, logical in zip(code.checks.T.toarray(), code.logicals.toarray()[0], strict=True):
        lines.append(f"error({p}) {' '.join(f'D{row}' for row in np.flatnonzero(checks))} {'L0' if logical else ''}")
    theirs = chromobius.compile_decoder_for_dem(stim.DetectorErrorModel("\n".join(lines)))
    ours = Decoder(code, "concatenated", p=p, threads=1)
    errors, syndromes = draw(code, p, 50_000)
    options: dict[str, Any] = {"bit_packed_shots": True, "bit_packed_predictions": True, "observables": True}
    calls: list[Any] = [partial(ours.decode_batch, **options), theirs.predict_obs_flips_from_dets_bit_packed]
    flips: list[list[Bits]] = [[], []]
    seconds = np.zeros(2)
    for part in np.array_split(np.packbits(syndromes, axis=1, bitorder="little"), 10):
        for index, call in enumerate(calls):
            seconds[index] += seconds_of(partial(flips[index].extend, map(call, [part])))
    wrong = [int((np.vstack(parts) != errors @ code.logicals.T % 2).sum()) for parts in flips]
    text = f"{seconds[0] / seconds[1]:.2f}; of the same 50,000 shots it fails {wrong[0]} and Chromobius {wrong[1]}"
    yield "Time of `concatenated` ÷ Chromobius's, triangular d=25, p=0.05", text
