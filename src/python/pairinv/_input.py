"""A dictionary with arrays and trajectories, as the input that the library reads."""
import json
import os
from pathlib import Path
from typing import Any, Callable, Mapping, Optional, Union

import numpy as np

from . import _core
from ._frames import frames_of

PathLike = Union[str, "os.PathLike[str]"]
Sections = Mapping[str, Any]
FUNCTIONS = ("g2", "structure_factor")


def takes_table(keys: list[str]) -> bool:
    if "trajectory" in keys:
        return False
    is_pair = len(keys) > 1 and keys[-2] in FUNCTIONS and "-" in keys[-1]
    return is_pair or keys[-1] in (*FUNCTIONS, "file", "table")


def table_text(value: Any, place: str) -> str:
    """With the digits that a file would have, which show the reader how it was rounded."""
    expected = f"{place}: expected a path, or numbers in columns such as r, g2 and perhaps an error"
    try:
        rows = np.asanyarray(value)
        if rows.dtype.names:
            rows = np.column_stack([rows[name] for name in rows.dtype.names])
        rows = rows if rows.dtype.kind in "fc" else rows.astype(float)
        rows = np.where(getattr(rows, "mask", False), np.array(np.nan, rows.dtype), rows)
    except (TypeError, ValueError) as error:
        raise _core.BadInput(f"{expected} ({error})") from None
    if rows.ndim != 2 or rows.dtype.kind == "c":
        raise _core.BadInput(f"{expected}, and not {rows.dtype} of shape {rows.shape}")
    names = getattr(value, "columns", [])  # of a data frame
    is_named = len(names) > 0 and all(isinstance(name, str) for name in names)
    titles = "\t".join(" ".join(name.split()) for name in names) if is_named else ""
    # That of a result's curve says how it was binned and normalised.
    header = " ".join(str(getattr(value, "comment", titles)).splitlines())
    rows = rows.T if len(rows) < rows.shape[1] else rows
    return f"# {header}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)


class Translation:
    """Puts a name in the place of each table and trajectory, and keeps their data."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}
        self.trajectories: dict[str, Callable[[int], Optional[_core.Frame]]] = {}

    def plain(self, value: Any, keys: list[str]) -> Any:
        place = ".".join(keys)
        if isinstance(value, Mapping):
            return {str(key): self.plain(item, [*keys, str(key)]) for key, item in value.items()
                    if item is not None}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, (str, int, float)):
            return value
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if "trajectory" in keys[-2:] and (frames := frames_of(value)):
            self.trajectories["the frames of " + place] = frames
            return "the frames of " + place
        if takes_table(keys):
            self.files["the array " + place] = table_text(value, place)
            return "the array " + place
        if isinstance(value, np.ndarray):
            return self.plain(value.tolist(), keys)
        if isinstance(value, (list, tuple)):
            return [self.plain(item, [*keys, str(i)]) for i, item in enumerate(value)]
        raise _core.BadInput(f"{place}: a {type(value).__name__} is no value of an input")


def core_input(source: Union[Sections, PathLike], overrides: Optional[Sections]) -> _core.Input:
    if not isinstance(source, (Mapping, str, os.PathLike)):
        raise _core.BadInput("the input is a dictionary or the path of a YAML file, and not a "
                             + type(source).__name__)
    made = _core.Input() if isinstance(source, Mapping) else _core.Input.load(Path(source))
    translation = Translation()
    sections = translation.plain(merged(source if isinstance(source, Mapping) else {},
                                        overrides or {}), [])
    made.sections = os.fsencode(json.dumps(sections, ensure_ascii=False))
    made.files, made.trajectories = translation.files, translation.trajectories
    return made


def merged(first: Any, second: Any) -> Any:
    if not (isinstance(first, Mapping) and isinstance(second, Mapping)):
        return second
    return {**first, **{key: merged(first.get(key), value) for key, value in second.items()}}


def core_measurement(trajectory: Any, options: Mapping[str, Any]) -> _core.Measurement:
    made = _core.Measurement()
    if frames := frames_of(trajectory):
        made.frames = frames
    else:
        files = trajectory if isinstance(trajectory, (list, tuple)) else [trajectory]
        if not all(isinstance(file, (str, os.PathLike)) for file in files):
            raise _core.BadInput("a trajectory is a path, a list of paths, an MDAnalysis universe "
                                 f"or ASE atoms, and not a {type(trajectory).__name__}")
        made.files = list(map(os.fsencode, files))
    for name, value in options.items():
        try:
            if value is not None:
                setattr(made, name, measurement_option(name, value))
        except (TypeError, ValueError):
            raise _core.BadInput(f"{value!r} is no value for `{name}`") from None
    return made


def measurement_option(name: str, value: Any) -> Any:
    if name == "species":
        types = value if isinstance(value, Mapping) else {one: one for one in np.ravel(value)}
        return [(str(species), str(one)) for species in types for one in np.ravel(types[species])]
    if name == "type":
        return list(map(str, np.ravel(value)))
    return np.ravel(value).tolist() if name in ("box", "pixel_size", "window") else value
