"""How soon input at each stated limit is read, and past it refused, with 1 GB of address space."""
import gzip
import resource
import time
from itertools import combinations_with_replacement

import h5py
import numpy as np

from harness import ROOT, pairinv, write_input
from scorecard import check, figure

MIB = 1 << 20
SYSTEM = "system: {dimension: 3, density: 0.75}\n"
TABLE = SYSTEM + "target: {g2: data}"
FRAMES = SYSTEM + "target: {trajectory: data}"
MODEL = SYSTEM + "target: {model: gaussian}\n"


def filled(piece, size=63 * MIB):
    return (piece * (size // len(piece))).encode()


def write_large_grid(path):
    with h5py.File(path, "w") as file:
        file["x"] = file["y"] = file["z"] = np.arange(300.0) - 150
        file.create_dataset("g2", (300,) * 3, chunks=True)


def write_large_hdf5(path):
    with open(path, "wb") as file:
        file.write(b"\x89HDF\r\n\x1a\n")
        file.truncate(1025 * MIB)


def cases():
    """A name, an input, the content of its file or a writer of it, and words of the refusal."""
    yield "input of 5 MiB", "#" * 5 * MIB, b"", "4 MiB"
    yield "levels", "a: " + "[" * 400_000, b"", "12 levels"
    yield "values in brackets", "a: [" + "1," * 499_000 + "1]", b"", "250000 values"
    yield "values in lines", "a:\n" + "- 1\n" * (MIB - 1), b"", "250000 values"
    yield "a stray comma", "{a: 1},", b"", "comma"
    yield "a table as the input", filled("1,2\n", 4 * MIB).decode(), b"", "250000 values"
    yield "table of 65 MiB", TABLE, filled("1 1\n", 65 * MIB), "64 MiB"
    yield "the same, packed", TABLE, gzip.compress(filled("1 1\n", 65 * MIB), 1) * 50, "64 MiB"
    yield "rows", TABLE, filled("1 1\n"), "100000 rows"
    yield "rows in UTF-16", TABLE, ("1 1\r\n" * 6 * MIB).encode("utf-16"), "100000 rows"
    yield "rows of blocks", TABLE, filled("1 1\n2 1\n3 1\n4 1\n"), "5000000 rows"
    yield "values in a line", TABLE, filled("1 "), "100000 values"
    yield "lines of text", TABLE, filled("a\n"), "100000 rows"
    yield "HDF5 file of 1025 MiB", TABLE, write_large_hdf5, "1024 MiB"
    yield "nodes of a grid", TABLE, write_large_grid, "20000000 nodes"
    yield "line of a trajectory", FRAMES, b"2\nLattice\n" + filled("1"), "1 MiB"
    yield "particles of a frame", FRAMES, b"10000001\n\nA 0 0 0\nA 0 0 0\n", "10000000"
    yield "particles", MODEL.replace("}", ", particles: 10000001}", 1), b"", "10000000"
    yield "bins", MODEL + "objective: {bin_width: 1.0e-6}", b"", "2000"
    yield "terms", MODEL + f"potential: {{terms: [{'{form: gamma},' * 31}]}}", b"", "30"
    yield "knots", MODEL + (
        f"potential: {{terms: [{{form: spline, knots: {list(range(1, 203))}}}]}}"), b"", "200"
    species = ", ".join(f"A{i}: {1 / 13}" for i in range(13))
    yield "species", MODEL.replace("}", f", species: {{{species}}}}}", 1), b"", "12 species"
    yield "states", SYSTEM + f"states: [{'{target: {model: gaussian}},' * 65}]", b"", "64 states"


def timed_guess(path, code):
    begun = time.perf_counter()
    log = pairinv("guess", path, codes=(code,),
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10 ** 9, 10 ** 9)))
    return time.perf_counter() - begun, log


def largest_inputs(folder):
    """Of a dense Lennard-Jones liquid, which is harder for theory than a gas."""
    liquid = {"dimension": 3, "density": 0.75, "temperature": 1.5}
    tables = {"g2": (ROOT / "tests/cases/units-kT/g.dat", 0),
              "structure_factor": (ROOT / "tests/cases/count-line/s.dat", 2)}
    for key, (path, title) in tables.items():
        x, y = np.loadtxt(path, skiprows=title, unpack=True)
        fine = np.linspace(x[0], x[-1], 100_000)
        noise = 1 + np.random.default_rng(1).normal(0, 0.01, len(fine))
        np.savetxt(folder / "fine.dat", np.c_[fine, np.interp(fine, x, y) * noise])
        yield f"100,000 rows of {key}", {"system": liquid, "target": {key: "fine.dat"}}
    g2 = str(tables["g2"][0])
    np.savetxt(folder / "s.dat", np.c_[x, y])
    for count, target in ((4, "g2"), (12, "g2"), (12, "structure_factor")):
        species = [f"S{i}" for i in range(count)]
        pairs = map("-".join, combinations_with_replacement(species, 2))
        table, more = (g2, {}) if target == "g2" else ("s.dat", {"convention": "faber-ziman"})
        yield f"{target} of {count} species", {
            "system": {**liquid, "species": dict.fromkeys(species, 1 / count)},
            "target": {target: dict.fromkeys(pairs, table), **more}}
    yield "64 states", {"system": liquid, "states": [
        {"name": f"run{i}", "target": {"g2": g2}} for i in range(64)]}


@check
def largest_guesses(folder):
    for name, sections in largest_inputs(folder):
        figure(f"{name}: seconds", timed_guess(write_input(folder / "input.yaml", sections), 0)[0],
               at_most=60)


@check
def limits(folder):
    folder.mkdir(parents=True, exist_ok=True)
    data = folder / "data"
    for name, text, content, words in cases():
        (folder / "input.yaml").write_text(text)
        content(data) if callable(content) else data.write_bytes(content)
        seconds, message = timed_guess(folder / "input.yaml", 2)
        figure(f"{name}: seconds", seconds, at_most=2)
        assert words in message, message
    data.unlink()
