"""What a run found. Its arrays are views of the bytes of its result.h5, which it holds."""
import html
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Optional

import numpy as np
import yaml
from numpy.typing import NDArray

from . import _core
from ._input import PathLike
from ._listener import LOG
from .report.stored import Run, open_image

Array = NDArray[np.float64]
YAML_KEYS = ("potential", "formula", "species", "molecules")
LIST_KEYS = ("warnings", "verdict_reasons")
FLAG_KEYS = ("equilibrated", "fresh_simulation", "differs_beyond_pairs")


@dataclass(frozen=True, eq=False)
class Curve:
    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        """The first three columns, so that a curve can stand for a table in an input."""
        columns = [getattr(self, field.name) for field in fields(self)[:3]]
        return np.asarray(np.column_stack(columns), dtype)


@dataclass(frozen=True, eq=False)
class Potential(Curve):
    """v(r) and its standard error. `draws` has a row for each r, and a column for each draw.

    For an angle or a dihedral, `r` is the angle in degrees.
    """

    r: Array
    v: Array
    error: Array
    draws: Array


@dataclass(frozen=True, eq=False)
class PairCorrelation(Curve):
    """g₂(r) and its standard error. The comment is the header of g2.dat."""

    r: Array
    g2: Array
    error: Array
    comment: str = ""


@dataclass(frozen=True, eq=False)
class StructureFactor(Curve):
    """S(k) and its standard error; in a mixture, Faber and Ziman's."""

    k: Array
    S: Array
    error: Array
    comment: str = ""


@dataclass(frozen=True, eq=False)
class Distribution(Curve):
    """The probability density of a bond's length, or of an angle in degrees, and its error."""

    x: Array
    density: Array
    error: Array


def argument_of(table: dict[str, Array]) -> Array:
    return table["angle" if "angle" in table else "r"]


def attributes(group: Any) -> dict[str, Any]:
    """In the types of summary.yaml."""
    return {key: yaml.safe_load(value) if key in YAML_KEYS else
            value.splitlines() if key in LIST_KEYS else bool(value) if key in FLAG_KEYS else
            value.item() if isinstance(value, np.generic) else value
            for key, value in group.attrs.items() if key not in YAML_KEYS or value}


class Result:
    """The result of `invert`, `simulate`, `guess`, `measure` or `load`, in the input's units.

    Attributes:
        status: "converged", "stalled", "budget_exhausted" or "stopped" after an inversion, and
            otherwise "done". A folder may also hold "running" or "failed".
        verdict: "trust", "care" or "distrust"; None unless an inversion has finished.
        verdict_reasons: Sentences that explain the verdict.
        summary: The keys of summary.yaml. Its "potential" is a section for another input.
        notes: What was read, assumed and corrected.
    """

    def __init__(self, image: bytes, folder: Optional[Path] = None, status: Optional[str] = None,
                 writes: bool = True) -> None:
        self._image, self._folder, self._writes = image, folder, writes
        self._file = file = open_image(image)
        self.summary: dict[str, Any] = attributes(file["summary"])
        if names := file.attrs.get("state_names", "").split():
            self.summary["states"] = {name: attributes(file["states"][name]["summary"])
                                      for name in names}
        for key in filter(file.__contains__, ("calibration", "disagreements")):
            self.summary[key] = list(map(attributes, file[key].values()))
        self.status: str = status or self.summary["status"]
        self.verdict: Optional[str] = self.summary.get("verdict")
        self.verdict_reasons: list[str] = self.summary.get("verdict_reasons", [])
        self.notes: list[str] = file.attrs["notes"].splitlines()

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._image, self._folder, self.status, self._writes)

    def table(self, name: str, state: Optional[str] = None) -> dict[str, Array]:
        """The columns of a group of result.h5, such as "potential", "g2-A-B" or "total-1".

        The arrays are read-only. With several states, `state` is by default the first.
        """
        group = self._group(state) if name not in self._file or state else self._file
        tables = [key for key, item in group.items() if hasattr(item, "values")
                  and any(hasattr(column, "shape") for column in item.values())]
        if name not in tables:
            raise KeyError(f"the result has no table {name}; it has: {', '.join(tables)}")
        return {key: np.ndarray(data.shape, data.dtype, self._image, data.id.get_offset() or 0)
                for key, data in group[name].items()}

    def _group(self, state: Optional[str]) -> Any:
        names = list(self.summary.get("states", ()))
        if state is not None and state not in names:
            raise KeyError(f"the result has no state {state}; it has: {', '.join(names) or 'none'}")
        return self._file["states"][state or names[0]] if names else self._file

    def _ending(self, channel: Optional[str]) -> str:
        """Of the names of a channel's tables. B-A is A-B."""
        species = list(self.summary.get("species", ()))
        if len(species) == 1:
            channel = channel or f"{species[0]}-{species[0]}"
        if species and not channel:
            raise KeyError(f'a mixture has several pairs; name one, such as "{species[0]}-'
                           f'{species[-1]}"')
        parts = channel.split("-") if channel else []
        if set(parts[:2]) <= set(species):
            parts[:2] = sorted(parts[:2], key=species.index)
        return "".join("-" + part for part in parts)

    def potential(self, channel: Optional[str] = None) -> Potential:
        """v(r) of a pair such as "A-B", a harmonic such as "cos2", or a term such as "bond-b".

        After an inversion this is the posterior mean with its band and draws, on the grid of
        band.dat. `table("potential")` has it on a finer grid. A guess has no errors.
        """
        ending = self._ending(channel)
        if "band" + ending in self._file or "potential" + ending in self._file:
            table = self.table(("band" if "band" + ending in self._file else "potential") + ending)
        else:
            theory = self.table("theory" + ending)
            table = {**theory, "v": theory["v_first"], "error": np.full_like(theory["r"], np.nan)}
        has_draws = "draws" + ending in self._file
        draws = self.table("draws" + ending)["v"] if has_draws else np.empty((len(table["v"]), 0))
        return Potential(argument_of(table), table["v"], table["error"], draws)

    def distribution(self, channel: str, state: Optional[str] = None) -> Distribution:
        """Of a bonded term such as "angle-a", in the last simulation or as it was measured."""
        table = self.table(channel, state)
        return Distribution(argument_of(table), table["density"], table["error"])

    def g2(self, channel: Optional[str] = None, state: Optional[str] = None) -> PairCorrelation:
        """g₂(r) of the last simulation, or as it was measured."""
        name = "g2" + self._ending(channel)
        table = self.table(name, state)
        return PairCorrelation(table["r"], table["g2"], table["error"], self._comment(name, state))

    def structure_factor(self, channel: Optional[str] = None,
                         state: Optional[str] = None) -> StructureFactor:
        """S(k) of the last simulation, or as it was measured."""
        name = "structure_factor" + self._ending(channel)
        table = self.table(name, state)
        return StructureFactor(table["k"], table["S"], table["error"], self._comment(name, state))

    def _comment(self, name: str, state: Optional[str]) -> str:
        return str(self._group(state)[name].attrs.get("comment", ""))

    @cached_property
    def _run(self) -> Run:
        return Run(self._file)

    def plot(self) -> Any:
        """Draws the potentials with their bands, and the fit to the target. Returns the figure."""
        from matplotlib import pyplot

        from .report.figures import draw_overview
        figure = pyplot.figure(constrained_layout=True)
        draw_overview(self._run, figure)
        return figure

    def export(self, format: str, path: PathLike, *, state: Optional[str] = None,
               draw: Optional[int] = None) -> list[Path]:
        """Writes the potential for a dynamics code, and returns the files.

        `format` is "lammps", "hoomd", "openmm", "gromacs" or "votca". All but the last also get an
        input that runs `state`. `draw` counts from 1, and takes a draw from the posterior in place
        of its mean. Among MPI ranks, only the first writes.
        """
        if not self._run.channels("potential"):
            raise _core.BadInput("only an inversion or a simulation has a potential to export")
        if not self._writes:
            return []
        return _core.export_potential(self._image, format, Path(path), state or "", draw,
                                      lambda line: LOG.info("%s", line))

    def report(self, folder: Optional[PathLike] = None) -> Path:
        """Writes report.html and its figures, by default into the output folder."""
        from .report.page import report_files
        place = self._folder if folder is None else Path(folder)
        if not self._run.channels("potential"):
            raise _core.BadInput("only an inversion or a simulation has a report")
        if place is None:
            raise _core.BadInput("name a folder for the report")
        if self._writes:
            place.mkdir(parents=True, exist_ok=True)
            _core.write_report(place, report_files(self._run, place))
        return place / "report.html"

    def __repr__(self) -> str:
        head = f"<pairinv.Result: {self.status}" + (f", {self.verdict}>" if self.verdict else ">")
        return "\n  ".join([head, *(self.verdict_reasons or self.summary.get("warnings", []))])

    def _repr_html_(self) -> str:
        from .report.page import VERDICT_STYLE, features, size_table, verdict_box
        if not self._run.channels("potential"):
            return "<pre>{}</pre>".format(html.escape("\n  ".join([repr(self), *self.notes])))
        return (f"<style>{VERDICT_STYLE}</style>{verdict_box(self._run)}{features(self._run)}"
                f"{size_table(self._run)}")


def load(folder: PathLike) -> Result:
    """The result in the output folder of an inversion or a simulation, of any release."""
    return Result(_core.load_image(Path(folder)), Path(folder).absolute())
