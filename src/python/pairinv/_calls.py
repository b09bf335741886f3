"""The commands of pairinv as functions."""
import json
import os
import threading
from pathlib import Path
from typing import Any, Callable, Optional, TypeVar, Union

from . import _core
from ._input import PathLike, Sections, core_input, core_measurement
from ._listener import Callback, Listener
from ._result import Result

Value = TypeVar("Value")
Command = Callable[[Any, _core.RunOptions, Listener], tuple[str, bytes]]

# The library takes one call at a time, and each call takes all cores anyway.
ONE_CALL = threading.RLock()


def from_rank_0(comm: Any, action: Callable[[], Value]) -> Value:
    """All ranks act, and get what rank 0 returns. If one fails, none is left waiting for it."""
    if comm is None:
        return action()
    try:
        value = action()
    except BaseException as error:
        kind = _core.BadInput if isinstance(error, _core.BadInput) else RuntimeError
        comm.allgather(kind(str(error) or type(error).__name__))
        raise
    for failure in comm.allgather(None):
        if failure is not None:
            raise failure
    shared: Value = comm.bcast(value)
    return shared


def handle_of(comm: Any) -> int:
    from mpi4py import MPI
    theirs, ours = (text.strip("\0\n ").splitlines()[0]
                    for text in (MPI.Get_library_version(), _core.mpi_library()))
    if theirs != ours:
        raise RuntimeError(f"mpi4py uses {theirs}, and pairinv {ours}; build both with one MPI")
    return int(comm.py2f())


def called(command: Command, subject: Any, options: _core.RunOptions,
           listener: Listener) -> tuple[str, bytes]:
    try:
        with ONE_CALL:
            return command(subject, options, listener)
    finally:
        listener.close()


def run(command: Command, source: Union[Sections, PathLike], overrides: Optional[Sections],
        output: Optional[PathLike], listener: Listener, fresh: bool = False,
        cores: Optional[int] = None, comm: Any = None) -> Result:
    leads = comm is None or comm.Get_rank() == 0
    handle = None if comm is None else handle_of(comm)
    if cores is not None and cores < 1:
        raise _core.BadInput("`cores` must be at least 1")
    subject = _core.Input()

    def read() -> Optional[str]:
        nonlocal subject
        if not leads:
            return None
        subject = core_input(source, overrides)
        return os.fspath(output) if output is not None else "" if subject.names_output() else None

    folder = from_rank_0(comm, read)
    options = _core.RunOptions(folder, fresh, handle, cores)
    status, image = from_rank_0(comm, lambda: called(command, subject, options, listener))
    return Result(image, Path(folder).absolute() if folder else None, status, leads)


def invert(input: Union[Sections, PathLike], output: Optional[PathLike] = None, *,
           overrides: Optional[Sections] = None, callback: Optional[Callback] = None,
           fresh: bool = False, progress: Optional[bool] = None, cores: Optional[int] = None,
           comm: Any = None) -> Result:
    """Finds the potential of a target.

    Args:
        input: A dictionary with the keys of an input file, or the path of such a file. An array
            may stand for any table, and an MDAnalysis universe or ASE atoms for a trajectory.
        output: The output folder. The same call resumes a run that was stopped there, for example
            by Ctrl-C. Without one here or in the input, no file is written.
        overrides: Sections that are laid over the input, such as `{"seed": 2}`.
        callback: Gets each `Iteration`. If it returns "stop", the run stops.
        fresh: Discards the run in the output folder.
        progress: Whether a bar is shown; by default in a terminal or a notebook.
        cores: By default, all that the process is granted.
        comm: An mpi4py communicator, all of whose ranks make this call and get the result.

    Raises:
        BadInput: With the key, the cause and the remedy.
    """
    return run(_core.invert, input, overrides, output, Listener(callback, progress), fresh, cores,
               comm)


def simulate(input: Union[Sections, PathLike], output: Optional[PathLike] = None, *,
             overrides: Optional[Sections] = None, fresh: bool = False,
             progress: Optional[bool] = None, cores: Optional[int] = None,
             comm: Any = None) -> Result:
    """Samples g₂, S, the energy and the pressure of a potential. The arguments are `invert`'s."""
    return run(_core.simulate, input, overrides, output, Listener(None, progress), fresh, cores,
               comm)


def guess(input: Union[Sections, PathLike], output: Optional[PathLike] = None, *,
          overrides: Optional[Sections] = None) -> Result:
    """Checks an input by theory alone, in seconds. The arguments are `invert`'s.

    The result has the first potential, the `notes` on what was read, and in its summary the likely
    cost of an inversion.
    """
    options = _core.RunOptions(None if output is None else os.fspath(output), False, None, None)
    status, image = called(_core.guess, core_input(input, overrides), options,
                           Listener(None, False))
    return Result(image, None, status)


def measure(trajectory: Any, output: Optional[PathLike] = None, *,
            topology: Optional[PathLike] = None, dimension: Optional[int] = None, type: Any = None,
            species: Any = None, box: Any = None, pixel_size: Any = None, window: Any = None,
            skip: int = 0, stride: int = 1, diagnose: bool = True, anisotropic: bool = False,
            higher_order: bool = False, bin_width: Optional[float] = None,
            r_max: Optional[float] = None, shell_width: Optional[float] = None,
            k_max: Optional[float] = None, neighbour_distance: Optional[float] = None) -> Result:
    """Measures g₂ and S of a trajectory, with their errors.

    `trajectory` is a path, a list of paths, an MDAnalysis universe or group of atoms, or ASE atoms.
    The keywords are the options of `pairinv measure`. `species` is a list of types, or a
    dictionary that gives each species its types, such as `{"A": 1, "B": [2, 3]}`.
    """
    keywords = dict(locals())
    del keywords["trajectory"], keywords["output"]
    options = _core.RunOptions(None if output is None else os.fspath(output), False, None, None)
    status, image = called(_core.measure, core_measurement(trajectory, keywords), options,
                           Listener(None, False))
    return Result(image, None, status)


def schema() -> dict[str, Any]:
    """The JSON Schema of an input."""
    return dict(json.loads(_core.input_schema()))
