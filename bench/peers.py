"""Comparisons with the ldpc package, PyMatching and Chromobius, on one thread."""

import json
import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import chromobius
import numpy as np
import pymatching
import scipy.sparse
import stim
from ldpc import BpOsdDecoder
from measure import Row, benchmark, seconds_of
from numpy.typing import NDArray

from chromasweep import Code, Decoder

Bits = NDArray[np.uint8]


def draw(code: Code, p: float, shots: int) -> tuple[Bits, Bits]:
    errors = (np.random.default_rng(1).random((shots, code.num_qubits), np.float32) < p).astype(np.uint8)
    return errors, np.ascontiguousarray(errors @ code.checks.T % 2)


def failures(code: Code, residual: Bits) -> float:
    return float(np.mean((residual @ code.checks.T % 2).any(axis=1) | (residual @ code.logicals.T % 2).any(axis=1)))


def bp_osd(code: Code, p: float, iterations: int, scaling: float, syndromes: Bits) -> tuple[Bits, float]:
    """The corrections of BP+OSD-0 with min-sum, and the seconds for each shot, decoding alone."""
    checks = scipy.sparse.csr_matrix(code.checks)
    decoder = BpOsdDecoder(
        checks, error_rate=p, max_iter=iterations, bp_method="ms", ms_scaling_factor=scaling, osd_method="osd0"
    )
    corrections: list[Bits] = []
    seconds = seconds_of(lambda: corrections.extend(map(decoder.decode, syndromes)))
    return np.array(corrections), seconds / len(syndromes)


def against_bp_osd(
    job: str, size: int, options: dict[str, Any], p: float, iterations: int, shots: int
) -> tuple[str, Bits, Bits]:
    """The three take five turns each, so that they meet the same machine."""
    code = Code("bcc", size)
    errors, syndromes = draw(code, p, shots)
    decoder = Decoder(code, p=p if "name" in options else None, backend="cpu", threads=1, **options)
    batch = np.packbits(draw(code, p, 4096)[1], axis=1, bitorder="little")
    decode = partial(
        decoder.decode_batch, batch, bit_packed_shots=True, bit_packed_predictions=True, return_status=True
    )
    decode()
    corrections, theirs, runs, decodings = [], [], [], []
    for part in np.array_split(syndromes, 5):
        decoded, seconds = bp_osd(code, p, iterations, 0.75, part)
        corrections.append(decoded)
        theirs.append(seconds)
        result = benchmark(f"whole_job/{job}/{size}")
        runs.append(result["seconds"] / result["lanes"])
        decodings.append(seconds_of(decode) / len(batch))
    our_corrections, _ = decoder.decode_batch(syndromes, return_status=True)
    run, whole = (f"{sum(theirs) / sum(t):,.0f} times ({statistics.mean(t) * 1e6:.1f} µs)" for t in (runs, decodings))
    our_rate, their_rate = (failures(code, errors ^ flips) for flips in (our_corrections, np.vstack(corrections)))
    text = f"`run` {run}, and decoding to whole corrections {whole}, against {statistics.mean(theirs) * 1e3:.1f} ms; "
    text += f"on the same {shots} shots it fails {our_rate:.2f} and BP+OSD {their_rate:.2f}"
    text += f" (ours is {result['failure_rate']:.3f} in the benchmark's own shots)" if result["failure_rate"] else ""
    return text, errors, syndromes


def ldpc_rows() -> Iterator[Row]:
    text, _, _ = against_bp_osd("growing", 8, {"directions": "growing"}, 0.10, 30, 400)
    yield "The sweep at L=8, p=0.10, with `growing`, against BP+OSD-0 (30 iterations)", text
    text, errors, syndromes = against_bp_osd("belief", 6, {"name": "belief-sweep"}, 0.22, 60, 100)
    code = Code("bcc", 6)
    for scaling in (0.625, 0.9):
        rate = failures(code, errors ^ bp_osd(code, 0.22, 60, scaling, syndromes)[0])
        text += f", or {rate:.2f} with scaling {scaling}"
    yield "Belief-sweep at L=6, p=0.22, against BP+OSD-0 (60 iterations)", text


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
        yield f"`mwpm`'s time over PyMatching's, {lattice} L={size}, p={p}", text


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
    yield "`concatenated`'s time over Chromobius's, triangular d=25, p=0.05", text
