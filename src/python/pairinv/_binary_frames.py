"""Streams a binary trajectory to pairinv. The arguments are its format, its path and a topology.

A record is a letter and a 64-bit number. After F, the number counts particles, and doubles follow:
three flags of periodicity, three cell vectors, and the positions. Otherwise it counts the bytes of
a text: the types (T), second names (N) or molecules (M), one per line; the length unit (U); an
error (E); or nothing, where the file ends whole (Z) or cut off (C).

The format `atoms` stands for a topology, which is sent as one text (A). The row of an atom holds 0,
its type, name and residue name, its residue and molecule, and its mass. That of a bond, an angle or
a dihedral holds 1, 2 or 3, its type and its atoms. Names follow a quote, because they may be empty.
"""
import os
import struct
import sys
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np

LARGEST_COORDINATE = 1e30


class Frame(NamedTuple):
    positions: Any
    cell: Any  # a row for each vector; zeros if the file has none
    types: Optional[list[str]] = None
    periodic: Any = (True, True, True)
    unit: str = ""
    molecules: Optional[list[str]] = None


class Refusal(Exception):
    """The file is readable, but cannot be used."""


def gromacs_frames(kind: str, path: str) -> Iterator[Frame]:
    # The readers above these would leave a file of offsets beside the data.
    from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile
    with (XTCFile if kind == "XTC" else TRRFile)(path) as file:
        for frame in file:
            if getattr(frame, "hasx", True):
                yield Frame(frame.x, frame.box, unit="nm")


def angstrom_frames(kind: str, path: str) -> Iterator[Frame]:
    from MDAnalysis.coordinates.DCD import DCDReader
    from MDAnalysis.coordinates.TRJ import NCDFReader
    from MDAnalysis.lib.mdamath import triclinic_vectors
    with (DCDReader if kind == "DCD" else NCDFReader)(path) as reader:
        for step in reader:
            has_cell = step.dimensions is not None
            cell = triclinic_vectors(step.dimensions, np.float64) if has_cell else np.zeros((3, 3))
            yield Frame(step.positions, cell, unit="angstrom")


def molecules_of(count: int, bonds: Any) -> list[str]:
    """Numbers from 1 for the groups of particles that bonds connect."""
    labels = np.arange(count)
    first, second = np.reshape(bonds, (-1, 2)).astype(int).T
    while (labels[first] != labels[second]).any():
        ends = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(*ends), np.minimum(*ends))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return list(map(str, labels + 1))


def gsd_bonds(frame: Any) -> Any:
    """Constraints and rigid bodies connect particles too."""
    body = frame.particles.body
    members = np.flatnonzero((body >= 0) & (body < len(body)))
    return np.vstack([frame.bonds.group, frame.constraints.group, np.c_[members, body[members]]])


def gsd_frames(_: str, path: str) -> Iterator[Frame]:
    import gsd.fl
    import gsd.hoomd
    import gsd.version
    # MDAnalysis takes HOOMD's tilt factors for cosines, so its own library is used.
    mode = "rb" if gsd.version.__dict__.get("version", "2").startswith("2") else "r"
    with gsd.hoomd.open(path, mode) as file:
        for frame in file:
            x, y, z, xy, xz, yz = map(float, frame.configuration.box)
            bonds = gsd_bonds(frame)
            yield Frame(frame.particles.position,
                        [[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]],
                        np.array(frame.particles.types)[frame.particles.typeid].tolist(),
                        molecules=molecules_of(frame.particles.N, bonds) if len(bonds) else None)


def as_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def h5md_frames(_: str, path: str) -> Iterator[Frame]:
    import h5py

    def element(item: Any, index: int) -> Any:
        """H5MD stores what changes as a group, with its own steps."""
        if not isinstance(item, h5py.Group):
            return item[()]
        own = "step" in item and item["step"].shape and len(item["value"]) != len(values)
        if own:
            index = max(np.searchsorted(item["step"], position["step"][index], "right") - 1, 0)
        return item["value"][index]

    with h5py.File(path, "r") as file:
        groups = [group for group in file.get("particles", {}).values() if "position" in group]
        if len(groups) != 1:
            raise Refusal(f"an H5MD file needs one group of particles with positions, and this "
                          f"HDF5 file has {len(groups)}")
        group = groups[0]
        position, box = group["position"], group.get("box", {})
        is_series = isinstance(position, h5py.Group)
        values = position["value"] if is_series else [position]
        unit = as_text((values if is_series else position).attrs.get("unit", ""))
        boundary = getattr(box, "attrs", {}).get("boundary", [])
        walls = [as_text(one) != "periodic" for one in boundary]
        for index in range(len(values)):
            points = np.array(element(position, index))
            # Places without a particle have an id below 0.
            used = element(group["id"], index).ravel() >= 0 if "id" in group else slice(None)
            missing = 3 - points.shape[1]
            edges = element(box["edges"], index) if "edges" in box else np.zeros(points.shape[1])
            types = element(group["species"], index).ravel()[used] if "species" in group else None
            yield Frame(np.pad(points[used], ((0, 0), (0, missing))),
                        np.pad(np.diag(edges) if np.ndim(edges) == 1 else edges, (0, missing)),
                        None if types is None else list(map(as_text, types)),
                        np.logical_not((walls + [False] * 3)[:3]), unit)


READERS = {"XTC": gromacs_frames, "TRR": gromacs_frames, "DCD": angstrom_frames,
           "NetCDF": angstrom_frames, "GSD": gsd_frames, "H5MD": h5md_frames}


def atoms_in(topology: str) -> Any:
    import MDAnalysis
    try:
        options = {}
        if topology.endswith(".top"):
            # MDAnalysis takes this ending for AMBER's, whose files begin with a version.
            with open(topology, "rb") as file:
                options = {} if file.read(1) == b"%" else {"topology_format": "ITP"}
        return MDAnalysis.Universe(topology, **options).atoms
    except Exception as error:
        raise Refusal(f"its topology cannot be read ({error})") from error


def topology_rows(atoms: Any) -> Iterator[str]:
    def names(key: str) -> list[str]:
        given = getattr(atoms, key, [""] * len(atoms))
        return ["'" + "_".join(str(name).split()) for name in given]

    types = names("types" if hasattr(atoms, "types") else "names")
    molecules = np.zeros(len(atoms), int)
    if hasattr(atoms, "molnums"):
        molecules = atoms.molnums + 1
    elif len(getattr(atoms, "bonds", [])):
        molecules = np.array(labels_of(atoms)["M"])
    masses = getattr(atoms, "masses", np.zeros(len(atoms)))
    residues = atoms.resindices + 1
    for row in zip(types, names("names"), names("resnames"), residues, molecules, masses):
        yield " ".join(map(str, (0, *row)))
    for number, key in enumerate(("bonds", "angles", "dihedrals"), 1):
        # A force field may list one dihedral once for each term of its series.
        links = getattr(atoms, key).indices.tolist() if len(getattr(atoms, key, [])) else []
        for link in sorted({min(tuple(one), tuple(one[::-1])) for one in links}):
            own = [types[atom][1:] for atom in link]
            yield " ".join(map(str, (number, "'" + "_".join(min(own, own[::-1])), *link)))


def labels_of(atoms: Any) -> dict[str, list[str]]:
    """The records of the names, types and molecules of all atoms of a universe, if it has them."""
    names = [list(map(str, getattr(atoms, key))) for key in ("names", "types")
             if hasattr(atoms, key)]
    bonds = atoms.bonds.indices if hasattr(atoms, "bonds") else []
    # A PDB file lists the bonds of some residues only.
    _, firsts, residues = np.unique(atoms.resindices, return_index=True, return_inverse=True)
    if len(firsts) > 1:
        bonds = np.vstack([np.reshape(bonds, (-1, 2)), np.c_[atoms.ix, firsts[residues]]])
    return {**dict(zip("TN", names)), "M": molecules_of(len(atoms), bonds)}


def main() -> None:
    kind, path, topology = sys.argv[1:]
    # Libraries print, and that must not get between the records.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(letter: str, text: str = "") -> None:
        encoded = text.encode(errors="replace")
        pipe.write(struct.pack("=cQ", letter.encode(), len(encoded)) + encoded)

    count = 0
    sent: dict[str, Optional[list[str]]] = {}
    try:
        if kind == "atoms":
            send("A", "\n".join(topology_rows(atoms_in(path))))
            pipe.close()
            return
        given = labels_of(atoms_in(topology)) if topology else {}
        for frame in READERS[kind](kind, path):
            for letter, labels in {"T": frame.types, "M": frame.molecules, **given}.items():
                if labels is not sent.get(letter) and labels != sent.get(letter):
                    sent[letter] = labels
                    send(letter, "\n".join(labels or []))
            if count == 0:
                send("U", frame.unit)
            numbers = np.concatenate([np.ravel(part).astype(np.float64) for part in (
                frame.periodic, frame.cell, frame.positions)])
            count += 1
            if not (abs(numbers) < LARGEST_COORDINATE).all():
                raise Refusal(f"frame {count} has a coordinate that is not finite")
            pipe.write(struct.pack("=cQ", b"F", len(frame.positions)) + numbers.tobytes())
        send("Z")
    except Refusal as refusal:
        send("E", str(refusal))
    except Exception as error:
        send(*(("C", "") if count else ("E", f"it cannot be read as {kind} ({error})")))
    pipe.close()


if __name__ == "__main__":
    main()
