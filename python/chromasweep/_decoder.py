"""Decoding syndromes: one, a batch, or a round at a time."""

from __future__ import annotations

import dataclasses
import functools
import json
import os
import warnings
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chromasweep import _core
from chromasweep._arrays import Bits, as_bytes, from_core, one_or_each, pack, to_json, unpack, whole
from chromasweep._code import Code
from chromasweep._faults import Faults
from chromasweep._model_decoder import ModelDecoder
from chromasweep._records import Status, Wanted, Weights, erasure_records, records_of, rows_of
from chromasweep._stream import Stream
from chromasweep._their_checks import rates_of_sums
from chromasweep._toric_callback import ToricDecoderFactory, adapt
from chromasweep.automata import _with_files

if TYPE_CHECKING:
    import stim


@dataclasses.dataclass(frozen=True)
class FieldTrace:
    """One field of an automaton in one shot. Its sites are those of all restrictions, one restriction after another."""

    #: (steps + 1, sites), or (steps + 1, sites, count): the values before the first step and after each.
    values: NDArray[np.uint32]
    #: (sites, d): each site's middle.
    positions: NDArray[np.float64]
    #: (sites,): as in `Trace`.
    restriction: NDArray[np.uint32]


@dataclasses.dataclass(frozen=True)
class Trace:
    """One shot of a local decoder. Its edges are the checks of all restrictions, one restriction after another.

    A check that is no edge has both its ends at its middle.
    """

    #: (steps + 1, edges): the violated checks before the first step and after each.
    lit: NDArray[np.bool_]
    #: (edges, 2, d): each edge's ends. An edge across the seam of the torus sticks out of it, and so does one to a
    #: boundary.
    segments: NDArray[np.float64]
    #: (edges,): the colors of each edge's restriction, with bit c for color c.
    restriction: NDArray[np.uint32]
    #: How the shot ended.
    status: Status
    #: An automaton's fields, by name.
    fields: dict[str, FieldTrace] = dataclasses.field(default_factory=dict)


class Decoder:
    """A decoder for one code. It is safe to call from several threads.

    Args:
        code: The code.
        name: For type 2, "sweep" (the default) or "belief-sweep", and on toric codes also "p-flip". For type 1,
            "concatenated" (the default with boundaries) or "belief-concatenated", and on a closed lattice also "mwpm"
            (the default there), "union-find" or "pairing". For any code, "automaton", with an `Automaton` or its file
            as the option `automaton`.
        p: The error rate to assume: a number, or one for each qubit. Decoders with belief propagation need it.
        q: The measurement error rate to assume: a number, or one for each check. By default p, or its mean.
        toric_decoder: In place of `name`. It is called with a restricted toric code's check matrix and its columns'
            error probabilities, and returns an object with `decode_batch` or `decode`, or a function like the first.
        backend: "auto", "cpu", "cuda" or "reference".
        threads: By default all cores, or one with a `toric_decoder`.
        device: Which GPU.
        **options: The other keys of a config's "decoder", such as rule="greedy". `rule` may also be a rule
            file: its path, or its content as a dict.

    Examples:
        >>> import numpy as np
        >>> from chromasweep import Code, Decoder
        >>> code = Code("triangular", 5)
        >>> error = np.zeros(code.num_qubits, np.uint8)
        >>> error[[3, 11]] = 1
        >>> correction = Decoder(code, "concatenated").decode(code.checks @ error % 2)
        >>> (code.logicals @ (error ^ correction) % 2).tolist()
        [0]
    """

    def __init__(
        self,
        code: Code,
        name: str | None = None,
        *,
        p: ArrayLike | None = None,
        q: ArrayLike | None = None,
        toric_decoder: ToricDecoderFactory | None = None,
        backend: str = "auto",
        threads: int | None = None,
        device: int | None = None,
        **options: Any,
    ) -> None:
        if not isinstance(code, Code):
            raise TypeError(f"code must be a chromasweep.Code, not {type(code).__name__}")
        #: The code that it decodes.
        self.code = code
        self._cycles_seen: set[int] = set()
        options = _with_files({"name": name, **options}, [code._core])
        self._options = dict(
            options, p=p, q=q, toric_decoder=toric_decoder, backend=backend, threads=threads, device=device
        )
        (one_p, qubit_rates), (one_q, check_rates) = one_or_each(p, "p"), one_or_each(q, "q")
        self._has_q = bool(one_q) or any(check_rates)
        if check_rates and code._their_rows is not None:
            check_rates = rates_of_sums(code._their_rows, check_rates)
        self._core = _core.Decoder(
            code._core,
            to_json(options),
            one_p,
            one_q,
            None if toric_decoder is None else adapt(toric_decoder),
            backend,
            int(toric_decoder is not None) if threads is None else whole(threads, "threads", 1),
            None if device is None else whole(device, "device"),
            qubit_rates,
            check_rates,
        )

    def _decode(
        self, records: Bits, cycles: int, detection_events: bool, erasures: ArrayLike | None, wanted: Wanted
    ) -> _core.Corrections:
        if cycles not in self._cycles_seen:
            self._cycles_seen.add(cycles)
            idle_q = [_core.idle_q] if cycles == 1 and self._has_q else []
            for message in self._core.warnings(cycles) + idle_q:
                warnings.warn(message, stacklevel=3)
        erased = erasure_records(self._core, erasures, (len(records), cycles, self.code.num_qubits))
        return self._core.decode_batch(
            records, cycles, detection_events, erased, bool(wanted.observables), bool(wanted.gaps)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild: Any = type(self)
        return functools.partial(rebuild, self.code, **self._options), ()

    @property
    def backend(self) -> str:
        """The backend in use, such as "cpu (avx2, 8 threads)"."""
        return self._core.backend

    @property
    def rule(self) -> dict[str, Any]:
        """The sweep's tables, as the content of a rule file. Edit this copy, and give it to a new decoder as `rule`."""
        return dict(json.loads(self._core.rule_json()))

    @staticmethod
    def from_detector_error_model(
        dem: stim.DetectorErrorModel | str | os.PathLike[str], name: str | None = None, **options: Any
    ) -> ModelDecoder:
        """A decoder for a color code's detector error model (DEM). It warns if matching does not suit the DEM.

        Detectors may be labelled as Chromobius, color-code-stim or Stim's own color code circuit do it. Without
        labels, they are inferred from the errors.

        Args:
            dem: The DEM, its text, or the path of its file.
            name: "concatenated", the default, or "belief-concatenated".
            **options: `threads`, and the other keys of a config's "decoder", such as heralds=True.

        Examples:
            >>> from chromasweep import Code, Decoder
            >>> circuit = Code("triangular", 5).to_stim_circuit(0.001, cycles=3, noise="circuit")
            >>> decoder = Decoder.from_detector_error_model(circuit.detector_error_model())
            >>> events = circuit.compile_detector_sampler(seed=1).sample(100)
            >>> flips, gaps = decoder.decode_batch(events, return_gaps=True)
            >>> flips.shape, gaps.shape
            ((100, 1), (100, 1))
        """
        return ModelDecoder(dem, name, **options)

    @overload
    def decode(
        self,
        syndrome: ArrayLike,
        *,
        return_status: Literal[False] = ...,
        return_weights: Literal[False] = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        observables: bool = ...,
    ) -> Bits: ...
    @overload
    def decode(
        self,
        syndrome: ArrayLike,
        *,
        return_status: Literal[True],
        return_weights: Literal[False] = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        observables: bool = ...,
    ) -> tuple[Bits, Status]: ...
    @overload
    def decode(
        self,
        syndrome: ArrayLike,
        *,
        return_status: Literal[False] = ...,
        return_weights: Literal[True],
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        observables: bool = ...,
    ) -> tuple[Bits, float]: ...
    @overload
    def decode(
        self,
        syndrome: ArrayLike,
        *,
        return_status: Literal[True],
        return_weights: Literal[True],
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        observables: bool = ...,
    ) -> tuple[Bits, Status, float]: ...
    @overload
    def decode(
        self,
        syndrome: ArrayLike,
        *,
        return_status: bool = ...,
        return_weights: bool = ...,
        return_gaps: bool = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        observables: bool = ...,
    ) -> Any: ...
    def decode(
        self,
        syndrome: ArrayLike,
        *,
        detection_events: bool = False,
        erasures: ArrayLike | None = None,
        observables: bool = False,
        return_status: bool = False,
        return_weights: bool = False,
        return_gaps: bool = False,
    ) -> Any:
        """As `decode_batch`, for one syndrome, or for (cycles, checks) measured ones of which the last is perfect."""
        bits = as_bytes(syndrome, "syndrome")
        checks = self.code.num_checks
        if bits.ndim not in (1, 2) or bits.shape[-1] != checks:
            raise ValueError(f"syndrome has the shape {bits.shape}, but ({checks},) or (cycles, {checks}) was expected")
        rounds = np.atleast_2d(bits)
        wanted = Wanted(observables, False, return_status, return_weights, return_gaps, is_single=True)
        result = self._decode(records_of(self.code, rounds[None]), len(rounds), detection_events, erasures, wanted)
        return wanted.of(result, self.code.num_qubits, self.code.num_logicals)

    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[False] = ...,
        return_weights: Literal[False] = ...,
        cycles: int = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
    ) -> Bits: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[True],
        return_weights: Literal[False] = ...,
        cycles: int = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
    ) -> tuple[Bits, Bits]: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[False] = ...,
        return_weights: Literal[True],
        cycles: int = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
    ) -> tuple[Bits, Weights]: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: Literal[True],
        return_weights: Literal[True],
        cycles: int = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
    ) -> tuple[Bits, Bits, Weights]: ...
    @overload
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_status: bool = ...,
        return_weights: bool = ...,
        return_gaps: bool = ...,
        cycles: int = ...,
        detection_events: bool = ...,
        erasures: ArrayLike | None = ...,
        bit_packed_shots: bool = ...,
        bit_packed_predictions: bool = ...,
        observables: bool = ...,
    ) -> Any: ...
    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        cycles: int = 1,
        detection_events: bool = False,
        erasures: ArrayLike | None = None,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
        observables: bool = False,
        return_status: bool = False,
        return_weights: bool = False,
        return_gaps: bool = False,
    ) -> Any:
        """The corrections for many shots, one to a row. With a `return_` option, a tuple that starts with those.

        Args:
            shots: (shots, cycles * checks), or (shots, cycles, checks). A shot's last syndrome is perfect.
            cycles: The syndromes in a row of a 2D array.
            detection_events: Each round is the change since the one before, as from Stim, and not the raw syndrome.
            erasures: (shots, qubits) or (shots, cycles, qubits): which qubits were erased, and so are as likely flipped
                as not. Never packed.
            bit_packed_shots: Rows are bytes, as from `numpy.packbits(..., bitorder="little")`.
            bit_packed_predictions: Return rows packed in that way.
            observables: Return the corrections' overlaps with the logicals, which is less work for the sweeps.
            return_status: Also return each shot's `Status`, as uint8.
            return_weights: Also return the sum of log((1-p)/p) over the faults that matching found in each shot, or
                infinity for one that is not OK.
            return_gaps: Also return (shots, observables): how much heavier the best correction is that gives each
                observable its other value, in natural log-odds. It needs a concatenated decoder and boundaries.

        Examples:
            >>> import numpy as np
            >>> from chromasweep import Code, Decoder, Status
            >>> code = Code("bcc", 4)
            >>> errors = np.random.default_rng(1).random((100, code.num_qubits)) < 0.02
            >>> corrections, status = Decoder(code).decode_batch(errors @ code.checks.T % 2, return_status=True)
            >>> corrections.shape, bool((status == Status.OK).all())
            ((100, 768), True)
        """
        checks = self.code.num_checks
        cycles = whole(cycles, "cycles", 1)
        shape = np.shape(shots)
        if len(shape) == 3 and shape[2] == checks and cycles in (1, shape[1]) and not bit_packed_shots:
            cycles = shape[1]
            shots = np.reshape(shots, (shape[0], cycles * checks))
        rows = rows_of(shots, cycles * checks, bit_packed_shots, self.code.num_logicals)
        if not bit_packed_shots or self.code._their_rows is not None:
            bits = unpack(rows, cycles * checks) if bit_packed_shots else rows
            rows = records_of(self.code, bits.reshape(len(rows), cycles, checks))
        wanted = Wanted(observables, bit_packed_predictions, return_status, return_weights, return_gaps)
        result = self._decode(rows, cycles, detection_events, erasures, wanted)
        return wanted.of(result, self.code.num_qubits, self.code.num_logicals)

    def stream(self, shots: int | None = None, *, detection_events: bool = False) -> Stream:
        """Starts a memory experiment of one shot, or of a batch of `shots`.

        Examples:
            >>> import numpy as np
            >>> from chromasweep import Code, Decoder
            >>> code = Code("bcc", 4)
            >>> stream = Decoder(code, "belief-sweep", p=0.03, q=0.03).stream()
            >>> wrong_measurement = np.arange(code.num_checks) == 7
            >>> stream.push(wrong_measurement)
            >>> int(stream.finish(np.zeros(code.num_checks, bool)).sum())
            0
        """
        return Stream(self.code, self._core, shots, detection_events)

    def history(
        self, p: float, q: float | None = None, *, cycles: int, shots: int = 512, erasure: float = 0.0, seed: int = 0
    ) -> NDArray[np.float64]:
        """Runs a memory experiment, and returns the mean density of violated checks after each noisy cycle.

        Those are the checks that the real error and the correction so far leave violated, without the measurement's
        faults. For "sweep" they are the edges of all restrictions. Without q, q is p.
        """
        counts = whole(cycles, "cycles", 1), whole(shots, "shots", 1), whole(seed, "seed")
        return self._core.history(p, p if q is None else q, erasure, *counts)

    def trace(self, syndrome: ArrayLike | Faults) -> Trace:
        """Every step of a local decoder for one perfect syndrome, or after the last measurement of some faults."""
        if isinstance(syndrome, Faults):
            rounds, erased = map(pack, syndrome._records(from_core(self.code._core.checks())))
        else:
            bits = as_bytes(syndrome, "syndrome")
            if bits.shape != (self.code.num_checks,):
                raise ValueError(f"syndrome has the shape {bits.shape}, but ({self.code.num_checks},) was expected")
            rounds, erased = records_of(self.code, bits[None, None]), np.zeros((0, 0), np.uint8)
        lit, segments, restriction, status, fields = self._core.trace(rounds, erased)
        by_name = {name: FieldTrace(*arrays) for name, *arrays in fields}
        return Trace(lit.view(np.bool_), segments, restriction, Status(status), by_name)
