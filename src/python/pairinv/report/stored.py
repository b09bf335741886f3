"""What the report reads from a result file, of any format version."""
import io
from typing import Any, NamedTuple, Optional

import h5py
import numpy as np

COMMON_G2 = 0.1  # above it, the data fix v
COORDINATES = ("bond", "angle", "dihedral")
SIZES = {"end_to_end_squared": "⟨R²⟩", "gyration_radius_squared": "⟨Rg²⟩"}


def open_image(image: bytes) -> Any:
    """A file that is held whole needs no lock, and no running job can change it."""
    return h5py.File(io.BytesIO(image), "r")


class Run:
    """A group of a result file: the whole, or one of its states."""

    def __init__(self, group: Any, name: str = "", shared: Any = ()) -> None:
        self.file, self.name = group, name
        self.summary = {**dict(shared), **group["summary"].attrs}
        self.iterations, self.stages, self.calibration = (
            [dict(entry.attrs) for entry in group.get(key, {}).values()]
            for key in ("iterations", "stages", "calibration"))
        names = group.attrs.get("state_names", "").split()
        # A run without `states` is its own one state.
        self.states = [Run(group["states"][one], one, self.summary) for one in names] or [self]
        self.thermal = min(float(state.summary.get("thermal_energy", 1)) for state in self.states)
        dashes = 2 if "species" in self.summary else 0
        # A guess has only theory, and a measurement only statistics.
        stem = next((stem for stem in ("potential", "theory") if any(
            key.startswith(stem) for key in group)), "g2")
        self.has_molecules = "molecules" in self.summary
        # Such as "bond-b". Only a bonded table has the column `density`.
        self.distributions = [
            key for coordinate in COORDINATES for key in group
            if key.startswith(coordinate + "-") and "density" in group[key]]
        self.bonded = [key[len("potential-"):] for coordinate in COORDINATES for key in group
                       if self.has_molecules and key.startswith(f"potential-{coordinate}-")]
        self.pairs = [key[len(stem):] for key in group if key.startswith(stem)
                      and key.count("-") == dashes and key[len(stem) + 1:] not in self.bonded]
        self.maps = [pair + "-map" for pair in self.pairs]

    def column(self, path: str) -> Any:
        return self.file[path][:]

    def axis(self, name: str, unit: str, prefix: str = "") -> str:
        value = self.summary[unit + "_unit"].replace("angstrom", "Å")
        return name if value in ("reduced", "input") else f"{name} ({prefix}{value})"

    def channels(self, stem: str) -> list[str]:
        """The endings of a function's tables, such as "" or "-A-B-cos2"; no bonded ones."""
        return [name[len(stem):] for name in self.file if name.startswith(stem)
                and name[len(stem):] not in self.maps and name[len(stem) + 1:] not in self.bonded]

    @property
    def theory_name(self) -> str:
        """What the column v_hnc holds."""
        return "potential of mean force" if self.has_molecules else "HNC"

    def pair_of(self, channel: str) -> str:
        return channel if channel in self.pairs else channel.rpartition("-")[0]

    def sampled(self, channel: str) -> Any:
        """The rows of a potential where pairs are common enough for the data to speak."""
        pair = self.pair_of(channel)
        r, theory = self.column(f"potential{pair}/r"), "theory" + pair
        g2 = [np.interp(r, state.column(theory + "/r"), state.column(theory + "/g2"), left=0)
              for state in self.states if theory in state.file]
        if not g2:
            return self.column(f"potential{pair}/v") < 4 * self.thermal
        return np.max(g2, axis=0) > COMMON_G2

    def widest_band(self, channel: str) -> float:
        errors = self.column(f"potential{channel}/error")[self.sampled(channel)]
        return float(errors.max(initial=0)) / self.thermal


class Size(NamedTuple):
    """Each value goes with its standard error."""

    kind: str
    key: str
    found: tuple[float, float]
    target: Optional[tuple[float, float]]


def sizes(state: Run) -> list[Size]:
    summary = state.file["summary"].attrs

    def entry(key: str, kind: str) -> tuple[float, float]:
        return summary[f"{key}-{kind}"], summary.get(f"{key}_error-{kind}", np.nan)

    kinds = [(name[len(key) + 1:], key) for key in SIZES for name in summary
             if name.startswith(key + "-") and summary[name] > 0]
    return [Size(kind, key, entry(key, kind),
                 entry("target_" + key, kind) if f"target_{key}-{kind}" in summary else None)
            for kind, key in kinds]
