"""What the report reads from a result file, of any format version."""
import io
from typing import Any

import h5py
import numpy as np

COMMON_G2 = 0.1  # above it, the data fix v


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
        self.pairs = [key[len(stem):] for key in group
                      if key.startswith(stem) and key.count("-") == dashes]
        self.maps = [pair + "-map" for pair in self.pairs]

    def column(self, path: str) -> Any:
        return self.file[path][:]

    def axis(self, name: str, unit: str, prefix: str = "") -> str:
        value = self.summary[unit + "_unit"].replace("angstrom", "Å")
        return name if value in ("reduced", "input") else f"{name} ({prefix}{value})"

    def channels(self, stem: str) -> list[str]:
        """The endings of a function's tables, such as "" or "-A-B-cos2"."""
        return [name[len(stem):] for name in self.file
                if name.startswith(stem) and name[len(stem):] not in self.maps]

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
