from pathlib import Path
from typing import Any, Callable, Optional

version: str


class BadInput(ValueError):
    ...


class Frame:
    def __init__(self, positions: Any, cell: Any, is_periodic: list[bool], unit: str,
                 types: list[str], names: list[str], molecules: list[int], /) -> None: ...


class Input:
    sections: bytes
    files: dict[str, str]
    trajectories: dict[str, Callable[[int], Optional[Frame]]]

    @staticmethod
    def load(file: Path, /) -> "Input": ...
    def names_output(self) -> bool: ...


class Measurement:
    files: list[bytes]
    frames: Callable[[int], Optional[Frame]]


class RunOptions:
    def __init__(self, output: Optional[str], fresh: bool, communicator: Optional[int],
                 cores: Optional[int], /) -> None: ...


class Progress:
    work: str
    share: float
    seconds_left: float


class Iteration:
    ...


def invert(input: Input, options: RunOptions, callbacks: Any, /) -> tuple[str, bytes]: ...
def simulate(input: Input, options: RunOptions, callbacks: Any, /) -> tuple[str, bytes]: ...
def guess(input: Input, options: RunOptions, callbacks: Any, /) -> tuple[str, bytes]: ...
def measure(what: Measurement, options: RunOptions, callbacks: Any, /) -> tuple[str, bytes]: ...
def load_image(folder: Path, /) -> bytes: ...


def export_potential(image: bytes, format: str, output: Path, state: str, draw: Optional[int],
                     log: Callable[[str], None], /) -> list[Path]: ...


def write_report(folder: Path, files: dict[str, bytes], /) -> None: ...
def input_schema() -> str: ...
def mpi_library() -> str: ...
def prefer_python(path: str, /) -> None: ...
