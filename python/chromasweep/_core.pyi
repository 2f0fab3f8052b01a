from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Bytes: TypeAlias = NDArray[np.uint8]
Matrix: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], int]
Corrections: TypeAlias = tuple[_Bytes, _Bytes, _Bytes, NDArray[np.float64]]

version: str
idle_q: str
max_config_bytes: int
max_estimates_bytes: int
default_populations: int
max_populations: int
max_results_bytes: int
max_model_bytes: int

class Code:
    num_qubits: int
    num_checks: int
    num_logicals: int
    type: int
    dimension: int
    def __init__(
        self, lattice: str, is_json: bool, size: int, type: int, family: str, colors: Sequence[int], /
    ) -> None: ...
    def checks(self) -> Matrix: ...
    def stabilizers(self) -> Matrix: ...
    def logicals(self) -> Matrix: ...
    def ignores_rates(self, decoder: str, /) -> bool: ...
    def other(self) -> Code: ...
    def estimate_threshold(self, colors: Sequence[Sequence[int]], thresholds: Sequence[float], /) -> float: ...
    def check_colors(self) -> list[int]: ...
    def lattice_json(self) -> str: ...

class Stream:
    def push(self, rows: _Bytes, erasures: _Bytes, /) -> None: ...
    def finish(self, rows: _Bytes, erasures: _Bytes, /) -> Corrections: ...

class Decoder:
    idle_erasures: str
    backend: str
    def __init__(
        self,
        code: Code,
        decoder: str,
        p: float | None,
        q: float | None,
        toric_decoder: Callable[..., Any] | None,
        backend: str,
        threads: int,
        device: int | None,
        qubit_rates: Sequence[float],
        check_rates: Sequence[float],
        /,
    ) -> None: ...
    def decode_batch(
        self, rows: _Bytes, cycles: int, detection_events: bool, erasures: _Bytes, observables_only: bool, /
    ) -> Corrections: ...
    def history(
        self, p: float, q: float, erasure: float, cycles: int, shots: int, seed: int, /
    ) -> NDArray[np.float64]: ...
    def rule_json(self) -> str: ...
    def warnings(self, cycles: int, /) -> list[str]: ...
    def stream(self, shots: int, /) -> Stream: ...
    def trace(
        self, rounds: _Bytes, erasures: _Bytes, /
    ) -> tuple[_Bytes, NDArray[np.float64], NDArray[np.uint32], int]: ...

class ModelDecoder:
    backend: str
    labels: str
    num_detectors: int
    num_observables: int
    def __init__(self, model: bytes, decoder: str, backend: str, threads: int, /) -> None: ...
    def decode_batch(self, rows: _Bytes, /) -> Corrections: ...
    def warnings(self) -> list[str]: ...

def rates_in(
    model: str, offsets: Sequence[int], indices: Sequence[int], qubits: int, /
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...

class RunOptions:
    def __init__(
        self,
        directory: Path,
        out: Path | None,
        seed: int | None,
        backend: str,
        threads: int,
        device: int | None,
        on_message: Callable[[str], None],
        /,
    ) -> None: ...

def run(config: bytes, options: RunOptions, /) -> str: ...
def rare(config: bytes, populations: int, options: RunOptions, /) -> str: ...
def rare_on_model(
    model: bytes, scales: Sequence[float], decoder: str, populations: int, options: RunOptions, /
) -> str: ...
def read_estimates(table: bytes, /) -> str: ...
def fit(
    contents: Sequence[bytes], on_warning: Callable[[str], None], size_key: str, ignore: Sequence[str], /
) -> str: ...
def match(offsets: Sequence[int], indices: Sequence[int], weights: Sequence[int], syndromes: _Bytes, /) -> _Bytes: ...
