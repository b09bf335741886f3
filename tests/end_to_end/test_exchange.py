"""Files from LAMMPS and for it, the other exports, and the report."""
import html
import re
from types import SimpleNamespace

import numpy as np
import pytest

from harness import (ROOT, Run, lammps, lammps_deviations, lennard_jones, pairinv, rms, run,
                     write_input)
from jobs import ENDLESS, read_until, start

ARGON = {"units": {"length": "nm", "energy": "K"},
         "system": {"dimension": 3, "density": 21.25, "temperature": 120, "particles": 250},
         "potential": {"cutoff": 0.85,
                       "terms": [{"form": "lennard_jones", "epsilon": 120, "sigma": 0.34}]}}
PLASMA = {"system": {"dimension": 3, "density": 1, "particles": 220},
          "potential": {"cutoff": 1.5, "terms": [
              {"form": "long_range", "alpha": 2, "epsilon": 3},
              {"form": "exponential", "order": 2, "epsilon": 1, "sigma": 0.4, "center": 0.6}]}}
SOFT = {"system": PLASMA["system"], "potential": {"cutoff": 3, "wall": 0.04, "terms": [
    {"form": "exponential", "order": 2, "epsilon": 2, "sigma": 0.5, "center": 0}]}}
DISKS = {"system": {"dimension": 2, "density": 0.5, "particles": 200},
         "potential": lennard_jones()}


def simulated(folder, sections):
    return run("simulate", folder, {**sections, "sampling": {"sweeps": 500}}, ranks=1)


def dump_with_lammps(folder, dimension, tilt, columns):
    flat = dimension == 2
    cells = 14 if flat else 6
    script = folder / "in.lammps"
    script.write_text(f"""
dimension {dimension}
lattice {"sq" if flat else "sc"} 0.7
region box prism -1 {cells - 1} 0 {cells} {"-0.5 0.5" if flat else f"2 {cells + 2}"} {tilt}
create_box 1 box
create_atoms 1 box
mass 1 1
pair_style lj/cut 2.5
pair_coeff 1 1 1 1
neigh_modify delay 0 every 1 check yes
velocity all create 1.5 7
fix move all nve
fix heat all langevin 1.5 1.5 1 7
{"fix flat all enforce2d" if flat else ""}
run 1000
reset_timestep 0
compute rdf all rdf 50
fix rdf all ave/time 50 10 500 c_rdf[*] file rdf.dat mode vector
dump frames all custom 50 dump.txt id type {columns}
dump_modify frames format float %.12g units yes time yes
run 5000
""")
    lammps(script)
    rows = [line.split() for line in (folder / "rdf.dat").read_text().splitlines()]
    values = [float(row[2]) for row in rows if len(row) == 4 and row[0] != "#"]
    return np.reshape(values, (10, 50)).mean(axis=0)


@pytest.mark.parametrize("dimension, tilt, columns", [
    (3, "0 0 0", "x y z"), (3, "2 -1 1", "xs ys zs"), (3, "-2 1 -1", "xu yu zu"),
    (2, "3 0 0", "xsu ysu zsu")])
def test_measure_counts_the_pairs_that_lammps_counts(tmp_path, dimension, tilt, columns):
    theirs = dump_with_lammps(tmp_path, dimension, tilt, columns)
    pairinv("measure", tmp_path / "dump.txt", "--output", tmp_path / "ours", "--skip", 1,
            "--bin-width", 0.05)
    ours = Run(tmp_path / "ours")
    assert (ours["dimension"], ours["frames"]) == (dimension, 100)
    assert ours["density"] == pytest.approx(0.7)
    # LAMMPS prints six digits, and a pair on a bin's edge may fall either way.
    assert ours.table("g2")[1][:50] == pytest.approx(theirs * (1 - 1 / ours["particles"]), abs=1e-3)


def test_a_dump_and_an_rdf_of_lammps_are_targets(tmp_path):
    dump_with_lammps(tmp_path, 3, "0 0 0", "x y z")
    system = {"dimension": 3, "density": 0.7, "temperature": 1.5}
    for target, note in (({"trajectory": "dump.txt"}, "measured 101 frames"),
                         ({"g2": "rdf.dat", "particles": 216}, "10 blocks were averaged")):
        path = write_input(tmp_path / "input.yaml", {"system": system, "target": target})
        log = pairinv("guess", path, "--output", tmp_path / "guess")
        assert note in log
        r, v = np.loadtxt(tmp_path / "guess/hnc.dat", usecols=(0, 2), unpack=True)
        assert r[v.argmin()] == pytest.approx(2 ** (1 / 6), abs=0.1)


@pytest.mark.parametrize("sections", [ARGON, PLASMA, SOFT, DISKS],
                         ids=["argon", "plasma", "soft", "disks"])
def test_lammps_reproduces_our_g2_from_the_export(tmp_path, sections):
    gap, error = lammps_deviations(simulated(tmp_path / "run", sections), tmp_path / "for lammps",
                                   10000)
    assert len(gap) > 30 and np.median(error) < 0.02
    # Neighbouring bins are correlated, so a third of them count as independent.
    assert rms(gap / error) < 1 + 4 / np.sqrt(2 * len(gap) / 3)


def test_tables_are_in_the_units_of_their_programs(tmp_path):
    argon = simulated(tmp_path / "run", ARGON)

    def energy(r):
        return 480 * ((0.34 / r) ** 12 - (0.34 / r) ** 6 - 0.4 ** 12 + 0.4 ** 6)

    pairinv("export", argon.folder, "--format", "hoomd", "--output", tmp_path / "hoomd.dat")
    r, v, force = np.loadtxt(tmp_path / "hoomd.dat", unpack=True)
    assert r[-1] + (r[1] - r[0]) == pytest.approx(0.85) and v[0] > 500 * 120
    assert v == pytest.approx(energy(r), rel=1e-7, abs=1e-6)
    assert force == pytest.approx(480 * (12 * (0.34 / r) ** 12 - 6 * (0.34 / r) ** 6) / r,
                                  rel=1e-5, abs=1e-2)

    pairinv("export", argon.folder, "--format", "votca", "--output", tmp_path / "votca.pot")
    r, v = np.loadtxt(tmp_path / "votca.pot", usecols=(0, 1), unpack=True)
    assert r[0] == 0 and (np.diff(v[r < 0.38]) < 0).all()
    assert v[r > 0.3] == pytest.approx(8.314462618e-3 * energy(r[r > 0.3]), abs=1e-6)


@pytest.mark.parametrize("cutoff, particles", [(2.5, 108), (10, 6000)])
def test_the_lammps_script_runs_for_few_steps_and_at_a_long_cutoff(cutoff, particles, tmp_path):
    result = run("simulate", tmp_path / "run", {
        "system": {"dimension": 3, "density": 0.7, "temperature": 2, "particles": particles},
        "potential": {**lennard_jones(), "cutoff": cutoff},
        "sampling": {"sweeps": 16, "equilibration": 10}}, ranks=1)
    pairinv("export", result.folder, "--format", "lammps", "--output", tmp_path / "table")
    script = tmp_path / "table.in"
    script.write_text(script.read_text().replace("run 2000", "run 0"))
    lammps(script, "-var", "steps", 10)
    assert "\n10 " in (tmp_path / "table.rdf").read_text()


def test_the_headers_of_a_mixture_make_one_table_for_hoomd(tmp_path):
    pairinv("simulate", ROOT / "tests/cases/hoomd-mixture/input.yaml", "--output", tmp_path / "run")
    pairinv("export", tmp_path / "run", "--format", "hoomd", "--output", tmp_path / "v.dat")
    names = {"numpy": np, "nlist": None, "hoomd": SimpleNamespace(md=SimpleNamespace(
        pair=SimpleNamespace(Table=lambda nlist: SimpleNamespace(params={}, r_cut={}))))}
    for path in sorted(tmp_path.glob("v-*.dat")):
        names["FILE"] = path
        exec("\n".join(re.findall(r"^# ((?:table|r, U).* = .*)", path.read_text(), re.M)), names)
    for pair, sigma in ((("A", "A"), 1), (("A", "B"), 0.8), (("B", "B"), 0.88)):
        table = names["table"].params[pair]
        # HOOMD's grid, by its manual.
        r = np.linspace(table["r_min"], names["table"].r_cut[pair], len(table["U"]), endpoint=False)
        assert r[table["U"].argmin()] == pytest.approx(2 ** (1 / 6) * sigma, abs=1e-3)


def test_a_hard_core_becomes_a_wall_of_the_same_size(tmp_path):
    disks = simulated(tmp_path / "run", {
        **DISKS, "potential": {"terms": [{"form": "hard_core", "sigma": 1}]}})
    assert "hard core is replaced" in pairinv("export", disks.folder, "--format", "hoomd",
                                              "--output", tmp_path / "wall.dat")
    r, v, _ = np.loadtxt(tmp_path / "wall.dat", unpack=True)
    excluded = np.convolve(-np.expm1(-v), [0.5, 0.5], "valid")
    assert r[0] + np.diff(r) @ excluded == pytest.approx(1, abs=1e-4)


def test_a_tail_that_a_format_cannot_hold_is_refused(tmp_path):
    flat = simulated(tmp_path / "run", {**PLASMA, "system": DISKS["system"]})
    for name in ("lammps", "votca", "hoomd"):
        assert "must not be cut" in pairinv("export", flat.folder, "--format", name, "--output",
                                            tmp_path / "table", codes=(2,))
    assert not (tmp_path / "table").exists()


def test_the_report_is_one_page_and_users_text_stays_text(target, sections, tmp_path):
    name = "<img src=x onerror=alert(1)>&.dat"
    (tmp_path / name).write_bytes((target.folder / "g2.dat").read_bytes())
    result = run("invert", tmp_path / "<script>", {
        **sections, "target": {**sections["target"], "g2": name}})
    pairinv("report", result.folder)
    page = (result.folder / "report.html").read_text()
    assert html.escape(result["verdict_reasons"][0]) in page and html.escape(name) in page
    formula = re.search(r"<h2>Formula.*?<pre>(.*?)</pre>", page, re.S)[1]
    assert re.search(r"epsilon: -?\d", formula) and not re.search(r"[1-9]\d{5}", formula)
    assert "<script" not in page and "://" not in page
    assert page.count("<img") == page.count('src="data:image/svg') == 5
    for figure in ("potential", "convergence", "g2", "sk", "snapshot"):
        assert (result.folder / f"{figure}.pdf").read_bytes().startswith(b"%PDF")


def test_the_report_of_a_running_job_says_so(input_file):
    with start("invert", input_file, *ENDLESS) as job:
        try:
            read_until(job, "iteration   1")
            pairinv("report", input_file.parent / "input-run")
        finally:
            job.terminate()
    assert "still going" in (input_file.parent / "input-run/report.html").read_text()
