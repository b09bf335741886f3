"""The Python package, against the command line."""
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import time

import MDAnalysis
import ase.io
import h5py
import matplotlib
import nbclient
import nbformat
import numpy as np
import pytest

import harness
from conftest import SYSTEM
from harness import BUILD, ROOT, Run, command, execute, lennard_jones, run, write_input

sys.path.insert(0, str(BUILD / "python"))
os.environ["PYTHONPATH"] = str(BUILD / "python")
import pairinv  # noqa: E402

matplotlib.use("agg")
ARGON = {"units": {"length": "angstrom", "energy": "K"},
         "system": {"dimension": 3, "density": 0.016, "temperature": 150}}
pytestmark = pytest.mark.filterwarnings("ignore")


def same_files(first, second, names=("potential.dat", "band.dat", "draws.dat", "g2.dat")):
    return all((first / name).read_bytes() == (second / name).read_bytes() for name in names)


@pytest.fixture(scope="module")
def argon(tmp_path_factory):
    """The folder of a trajectory in several formats."""
    folder = tmp_path_factory.mktemp("argon")
    run("simulate", folder / "made", {
        **ARGON, "system": {**ARGON["system"], "particles": 128},
        "potential": {"cutoff": 8.5,
                      "terms": [{"form": "lennard_jones", "epsilon": 120, "sigma": 3.4}]},
        "sampling": {"sweeps": 500, "frames": 200}}, ranks=1)
    images = ase.io.read(folder / "made/frames.xyz", ":")
    universe = MDAnalysis.Universe.empty(128, trajectory=True)
    universe.add_TopologyAttr("names", ["Ar", "Kr"] * 64)
    universe.load_new(np.array([one.positions for one in images]), dimensions=[20] * 3 + [90] * 3)
    universe.atoms.write(folder / "argon.gro")
    for name in ("argon.xtc", "argon.dcd"):
        universe.atoms.write(str(folder / name), frames="all")
    return folder


def test_the_manuals_ten_lines_give_the_bits_of_the_command_line(argon, tmp_path):
    alone, on_ranks = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(),
                                 re.M | re.S)
    assert len(alone.splitlines()) <= 10
    # A search for the terms would take most of the time, and show nothing more.
    listed = {"cutoff": 8.5, "terms": [{"form": "lennard_jones"}]}
    alone = alone.replace('"sampling"', f'"potential": {listed}, "sampling"')
    for name in ("argon.gro", "argon.xtc"):
        shutil.copy(argon / name, tmp_path)
    write_input(tmp_path / "argon.yaml", {
        **ARGON, "target": {"trajectory": {"file": "argon.xtc", "topology": "argon.gro"}},
        "potential": listed, "sampling": {"chains": 2}})
    execute([sys.executable, "-c", alone], cwd=tmp_path)
    assert (tmp_path / "argon.png").read_bytes().startswith(b"\x89PNG")
    table = (tmp_path / "argon.table").read_text()
    (tmp_path / "argon-run").rename(tmp_path / "alone")
    execute(command("-c", on_ranks, ranks=2, program=sys.executable), cwd=tmp_path)
    assert Run(tmp_path / "argon-run")["ranks"] == 2
    harness.pairinv("invert", "argon.yaml", "--output", "line", cwd=tmp_path)
    assert same_files(tmp_path / "line", tmp_path / "alone")
    assert same_files(tmp_path / "line", tmp_path / "argon-run")
    harness.pairinv("export", "line", "--format", "lammps", "--output", "line.table", cwd=tmp_path)
    assert (tmp_path / "line.table").read_text() == table == (tmp_path / "argon.table").read_text()


def test_a_result_holds_what_its_files_hold(result, tmp_path):
    loaded = pickle.loads(pickle.dumps(pairinv.load(result.folder)))
    assert loaded.summary == result.summary and loaded.verdict == result["verdict"]
    curve = loaded.potential()
    np.testing.assert_allclose([curve.r, curve.v, curve.error], result.table("band"), rtol=1e-9)
    np.testing.assert_allclose(curve.draws.T, result.table("draws")[1:], rtol=1e-9)
    np.testing.assert_allclose(np.transpose(loaded.g2()), result.table("g2")[:3], rtol=1e-9)
    assert np.shares_memory(curve.v, loaded.potential().v) and not curve.v.flags.writeable
    assert "Trust it" in loaded._repr_html_() and "trust" in repr(loaded)
    assert "Trust it" in loaded.report(tmp_path).read_text()
    with pytest.raises(KeyError, match="it has: .*band"):
        loaded.potential("A-B")
    with pytest.raises(pairinv.BadInput, match="lammps, votca or hoomd"):
        loaded.export("amber", tmp_path / "table")


@pytest.mark.parametrize("folder", sorted(ROOT.glob("tests/formats/*/input-run")),
                         ids=lambda folder: folder.parent.name)
def test_every_stored_format_loads(folder):
    loaded = pairinv.load(folder)
    with h5py.File(folder / "result.h5") as file:
        stored = file["summary"].attrs
        assert (loaded.status, loaded.summary["psi"]) == (stored["status"], stored["psi"])
        name = next(name for name in file if name.startswith("potential"))
        assert np.array_equal(loaded.table(name)["v"], file[name]["v"])
    assert np.isfinite(loaded.potential(name[len("potential-"):]).v).any()
    assert len(loaded.plot().axes) > 1


def test_arrays_are_read_as_files_are(target, tmp_path):
    rows = target.table("g2")
    np.savetxt(tmp_path / "g2.dat", rows.T, fmt="%s")

    def first_potential(g2):
        return pairinv.guess({"system": SYSTEM, "target": {"g2": g2, "particles": np.int64(100)},
                              "potential": {"terms": [{"form": "power_law"}], "cutoff": 2.5},
                              "seed": None}).summary["potential"]

    expected = first_potential(tmp_path / "g2.dat")
    for g2 in (rows.T, tuple(rows), rows.T.tolist(), {"file": rows.T}, np.rec.fromarrays(rows)):
        assert first_potential(g2) == expected


def test_a_mixtures_curves_are_a_target_and_an_array_is_a_potential():
    r = np.linspace(0.5, 2.5, 200)
    system = {**SYSTEM, "density": 0.3, "species": {"A": 0.5, "B": 0.5}}
    pairs = {"A-A": 2, "B-A": 1, "B-B": 3}
    made = pairinv.simulate({"system": system, "sampling": {"sweeps": 3000}, "potential": {
        pair: {"table": (r, height * r ** -8)} for pair, height in pairs.items()}})
    curve = made.potential("B-A")
    assert np.interp(1, curve.r, curve.v) == pytest.approx(1 - 2.5 ** -8, rel=1e-3)
    guessed = pairinv.guess({"system": system, "target": {
        "structure_factor": {pair: made.structure_factor(pair) for pair in pairs},
        "g2": {pair: made.g2(pair) for pair in pairs}, "convention": "faber-ziman",
        "particles": 100}})
    assert sum(" bins from " in note for note in guessed.notes) == 6
    assert len(guessed.plot().axes) == 3 and len(made.plot().axes) == 9
    with pytest.raises(KeyError, match='such as "A-B"'):
        made.potential()


def test_universes_and_atoms_are_measured_as_their_files(argon, tmp_path):
    def g2(*arguments, pair=None, **options):
        return np.array(pairinv.measure(*arguments, stride=10, **options).g2(pair))

    universe = MDAnalysis.Universe(argon / "argon.gro", argon / "argon.dcd")
    universe.trajectory[7]
    on_disk = {"topology": argon / "argon.gro"}
    assert np.array_equal(g2(universe.select_atoms("name Kr")),
                          g2(argon / "argon.dcd", type="Kr", **on_disk))
    assert universe.trajectory.ts.frame == 7
    mixture = {"species": ["Ar", "Kr"], "pair": "Ar-Kr"}
    assert np.array_equal(g2(universe, **mixture), g2(argon / "argon.dcd", **mixture, **on_disk))
    frames = argon / "made/frames.xyz"
    assert np.array_equal(g2(ase.io.read(frames, ":"), tmp_path), g2(frames))
    assert Run(tmp_path)["frames"] == 20


@pytest.mark.parametrize("call, message", [
    (lambda: pairinv.invert({"sistem": {}}), "^input: sistem: .*did you mean `system`"),
    (lambda: pairinv.invert(np.zeros(3)), "a dictionary or the path"),
    (lambda: pairinv.invert("absent.yaml"), "absent.yaml"),
    (lambda: pairinv.guess({"system": SYSTEM, "target": {"g2": np.ones(50)}}), r"shape \(50,\)"),
    (lambda: pairinv.guess({"system": SYSTEM, "target": {"g2": [[1, 2], [3]]}}), "target.g2"),
    (lambda: pairinv.guess({"system": SYSTEM, "target": {"g2": np.empty((0, 2))}}), "target.g2"),
    (lambda: pairinv.guess({"system": {**SYSTEM, "density": np.nan}}), "system.density"),
    (lambda: pairinv.guess({"system": {**SYSTEM, "density": {1}}}), "system.density: a set"),
    (lambda: pairinv.measure(ase.Atoms("Ar2", [[0, 0, 0], [1, np.nan, 1]])), "not finite"),
    (lambda: pairinv.measure(ase.Atoms("Ar2"), stride=0), "stride"),
    (lambda: pairinv.measure(ase.Atoms("Ar2"), skip="all"), "skip"),
    (lambda: pairinv.measure(MDAnalysis.Universe.empty(5)), "no coordinates"),
    (lambda: pairinv.load(ROOT), "result.h5")])
def test_bad_input_is_a_value_error_that_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message) as raised:
        call()
    assert raised.type is pairinv.BadInput


def test_a_run_resumes_after_a_stop_an_exception_and_ctrl_c(sections, result, tmp_path):
    def invert(callback=None):
        return pairinv.invert(sections, tmp_path, callback=callback, cores=2)

    assert invert(lambda iteration: "stop").status == "stopped"
    with pytest.raises(ZeroDivisionError):
        invert(lambda iteration: 1 / 0)
    assert Run(tmp_path)["status"] == "stopped"
    # This thread can run only if the call has released the interpreter's lock.
    interrupter = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        interrupter.start()
        invert()
    assert Run(tmp_path)["status"] == "stopped"
    with pytest.raises(pairinv.BadInput):
        pairinv.invert(sections, tmp_path, overrides={"system": {"density": -1}})
    before = time.process_time() - Run(tmp_path)["cpu_seconds"]
    finished = invert()
    assert finished.status == "converged" and same_files(tmp_path, result.folder)
    assert finished.summary["cpu_seconds"] <= time.process_time() - before


def test_no_rank_is_left_waiting_by_an_error_on_the_first(input_file, tmp_path):
    (tmp_path / "script.py").write_text("""
import pairinv
from mpi4py import MPI
seen = []
for input, callback in ({"seed": {1}}, None), ({}, None), ("input.yaml", lambda now: 1 / 0):
    try:
        pairinv.invert(input, callback=callback, comm=MPI.COMM_WORLD)
    except Exception as error:
        seen.append(type(error).__name__)
print(MPI.COMM_WORLD.gather(seen) or "", end="")""")
    log = execute(command("script.py", ranks=2, program=sys.executable), cwd=tmp_path, timeout=120)
    assert str([["BadInput", "BadInput", kind]
                for kind in ("ZeroDivisionError", "RuntimeError")]) in log


def test_files_are_written_only_if_an_output_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sections = {"system": SYSTEM, "potential": lennard_jones(), "sampling": {"sweeps": 100}}
    pairinv.simulate(sections)
    assert not list(tmp_path.iterdir())
    pairinv.simulate({**sections, "output": "named"})
    assert Run("named")["status"] == "done"


def test_a_process_takes_its_cores_and_gives_the_bits_of_as_many_ranks(tmp_path):
    sections = write_input(tmp_path / "input.yaml", {
        "system": {"dimension": 3, "density": 0.8, "particles": 2000},
        "potential": lennard_jones(), "sampling": {"sweeps": 40, "equilibration": 0}})
    run("simulate", tmp_path / "ranks", sections)
    granted = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
    for name, environment in ("two", {"OMP_NUM_THREADS": "2"}), ("all", {}):
        harness.pairinv("simulate", sections, "--output", tmp_path / name,
                        env={**granted, **environment})
    assert same_files(tmp_path / "ranks", tmp_path / "two", ["g2.dat", "sk.dat"])
    cores = set(subprocess.check_output(["lscpu", "-p=CPU,CORE"], text=True).split())
    allowed = {line.split(",")[1] for line in cores
               if line.split(",")[0] in map(str, os.sched_getaffinity(0))}
    assert min(len(allowed), 2) <= Run(tmp_path / "all")["ranks"] <= len(allowed)


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "inputs/example.ipynb", as_version=4)
    os.environ["PATH"] = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    shown = str([cell.get("outputs") for cell in notebook.cells])
    depth, error = map(float, re.search(r"depth of the well: (\S+) \+- ([\d.]+)", shown).groups())
    assert abs(depth - 0.984) < 3 * error < 0.06
    assert "Trust it" in shown and "image/png" in shown and "% about" in shown.replace(",", "")
    assert (tmp_path / "notebook-run/report.html").exists()
