"""The frames of MDAnalysis and of ASE, as the library takes them."""
import sys
from typing import Any, Callable, Iterator, Optional

import numpy as np

from . import _core
from ._binary_frames import READERS, Frame, labels_of

# These files are read as the command line reads them. MDAnalysis would round them once more when it
# converts their units, and takes the tilts of a GSD cell for cosines.
OWN_READERS = {"XTCReader": "XTC", "TRRReader": "TRR", "GSDReader": "GSD"}


def is_from(value: Any, module: str, *classes: str) -> bool:
    """Whoever has such a value has imported its module, so we need not."""
    return module in sys.modules and isinstance(
        value, tuple(getattr(sys.modules[module], name) for name in classes))


def steps_of(reader: Any) -> Iterator[Frame]:
    from MDAnalysis.lib.mdamath import triclinic_vectors
    unit = reader.units.get("length") or ""
    if unit and getattr(reader, "convert_units", True):
        unit = "angstrom"
    start = reader.ts.frame
    try:
        for step in reader:
            has_cell = step.dimensions is not None
            cell = triclinic_vectors(step.dimensions, np.float64) if has_cell else np.zeros((3, 3))
            yield Frame(step.positions, cell, unit=unit)
    finally:
        reader[start]


def universe_frames(source: Any) -> Iterator[_core.Frame]:
    universe = source.universe
    is_updating = is_from(source, "MDAnalysis.core.groups", "UpdatingAtomGroup")
    atoms = source if is_updating else source.atoms
    if not hasattr(universe, "trajectory"):
        raise _core.BadInput("the universe has no coordinates; load a trajectory into it")
    reader = universe.trajectory
    kind = OWN_READERS.get(type(reader).__name__)
    is_plain = not (reader.transformations or is_updating) and reader.ts.n_atoms == reader.n_atoms
    labels = {key: np.array(values) for key, values in labels_of(universe.atoms).items()}
    labels["M"] = labels["M"].astype(int)
    frames = READERS[kind](kind, str(reader.filename)) if kind and is_plain else steps_of(reader)
    for frame in frames:
        chosen = atoms.ix
        types, names, molecules = (labels[key][chosen].tolist() if key in labels else []
                                   for key in "TNM")
        yield _core.Frame(frame.positions[chosen], frame.cell, list(frame.periodic), frame.unit,
                          types, names, molecules)


def ase_frames(images: Any) -> Iterator[_core.Frame]:
    for atoms in images:
        if not is_from(atoms, "ase", "Atoms"):
            raise _core.BadInput(f"a list of ASE atoms holds a {type(atoms).__name__}")
        molecules = atoms.arrays.get("mol-id", np.zeros(0)).astype(int).clip(0).tolist()
        yield _core.Frame(atoms.positions, atoms.cell[:], atoms.pbc.tolist(), "angstrom",
                          atoms.get_chemical_symbols(), [], molecules)


class Frames:
    """Answers the library, which asks for the frames in their order, and may start again."""

    def __init__(self, start: Callable[[], Iterator[_core.Frame]]) -> None:
        self.start = start
        self.frames: Iterator[_core.Frame] = iter(())

    def __call__(self, index: int) -> Optional[_core.Frame]:
        if index == 0:
            self.frames = self.start()
        return next(self.frames, None)


def frames_of(value: Any) -> Optional[Frames]:
    """Nothing if the value is no trajectory."""
    if is_from(value, "MDAnalysis", "Universe", "AtomGroup"):
        return Frames(lambda: universe_frames(value))
    if is_from(value, "ase", "Atoms"):
        return Frames(lambda: ase_frames([value]))
    is_list = isinstance(value, (list, tuple)) and value and is_from(value[0], "ase", "Atoms")
    if is_list or is_from(value, "ase.io.trajectory", "TrajectoryReader", "SlicedTrajectory"):
        return Frames(lambda: ase_frames(value))
    return None
