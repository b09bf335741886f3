"""What is written, where, and what it says of itself."""
import os
import re
import shutil
import signal

import numpy as np
import pytest
import yaml

from harness import ROOT, Run, lammps, pairinv, run, write_input, write_xyz
from jobs import ENDLESS, ranks_of, read_until, start

ONE_RUN = ("--set", "optimizer={max_iterations: 0, max_sweeps: 1000}")


@pytest.fixture
def case(tmp_path, monkeypatch):
    """Copies a folder of tests/cases, and works in it."""
    monkeypatch.chdir(tmp_path)
    return lambda name: shutil.copytree(ROOT / "tests/cases" / name, tmp_path, dirs_exist_ok=True)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


@pytest.mark.parametrize("options", [(), ("--fresh",)])
def test_a_target_in_the_output_folder_is_never_replaced(case, options):
    folder = case("fresh-overwrites-target")
    before = contents(folder)
    log = pairinv("invert", "input.yaml", "--output", ".", *options, codes=(2,))
    assert "g2.dat is read by this command" in log and "--fresh" not in log
    assert contents(folder) == before


def test_nor_is_one_that_pairinv_wrote_there(target, input_file, tmp_path):
    copy = shutil.copytree(target.folder, tmp_path / "copy")
    before = contents(copy)
    assert "is read by this command" in pairinv(
        "invert", input_file, "--set", f"target.g2={copy}/g2.dat", "--output", copy, "--fresh",
        codes=(2,))
    assert contents(copy) == before


def test_fresh_and_the_report_keep_the_users_files_and_changes(case):
    folder = case("fresh-overwrites-target") / "input-run"
    pairinv("invert", "input.yaml", *ONE_RUN, codes=(4,))
    for name in ("g2.pdf", "sk-A-B.dat"):
        (folder / name).write_text("mine")
    pairinv("invert", "input.yaml", *ONE_RUN, "--fresh", codes=(4,))
    assert "g2.pdf is not a file that pairinv wrote" in pairinv("report", folder, codes=(2,))
    (folder / "g2.pdf").unlink()
    pairinv("report", folder)
    for name in ("g2.pdf", "report.html"):
        (folder / name).write_text("mine")
    assert "g2.pdf was changed" in pairinv("report", folder, codes=(2,))
    pairinv("invert", "input.yaml", *ONE_RUN, "--fresh", codes=(4,))
    assert not (folder / "potential.pdf").exists()
    (folder / "band.dat").write_text("mine")
    assert "band.dat was changed" in pairinv("invert", "input.yaml", "--fresh", codes=(2,))
    assert [(folder / name).read_text()
            for name in ("g2.pdf", "report.html", "sk-A-B.dat", "band.dat")] == ["mine"] * 4


@pytest.mark.parametrize("command, name", [
    ("measure", "sk.dat"), ("measure", "summary.yaml"), ("guess", "hnc.dat"),
    ("invert", "checkpoint.h5"), ("invert", ".files"), ("invert", ".lock")])
def test_every_command_replaces_its_own_files_and_no_others(case, command, name):
    folder = case("fresh-overwrites-target")
    write_xyz(folder / "gas.xyz", np.random.default_rng(1).uniform(0, 10, (9, 100, 2)), 10)
    words = {"measure": ("gas.xyz",), "guess": ("input.yaml",),
             "invert": ("input.yaml", "--fresh", *ONE_RUN)}[command]
    (folder / "out").mkdir()
    (folder / "out" / name).write_text("mine\n")
    assert name in pairinv(command, *words, "--output", "out", codes=(2,))
    assert (folder / "out" / name).read_text() == "mine\n"
    (folder / "out" / name).unlink()
    for _ in range(2):
        pairinv(command, *words, "--output", "out", codes=(0, 4))


def test_an_export_replaces_only_an_unchanged_export(result, tmp_path):
    words = ("export", result.folder, "--format", "lammps", "--output", tmp_path / "v.table")
    for _ in range(2):
        pairinv(*words)
    script = tmp_path / "v.table.in"
    script.write_text(script.read_text() + "run 10\n")
    assert "v.table.in exists" in pairinv(*words, codes=(2,))
    assert script.read_text().endswith("run 10\n")


def test_a_result_far_from_its_target_says_so_everywhere(case):
    folder = case("fresh-overwrites-target")
    pairinv("invert", "input.yaml", "--set",
            "potential={terms: [{form: power_law, exponent: 6, fixed: [exponent]}]}", codes=(4,))
    found = Run("input-run")
    assert (found["status"], found["verdict"]) == ("stalled", "distrust")
    assert "verdict: distrust" in (folder / "input-run/potential.dat").read_text()
    for kind in ("lammps", "votca", "hoomd"):
        log = pairinv("export", "input-run", "--format", kind, "--output", kind)
        for text in (log, (folder / kind).read_text()):
            assert "verdict: distrust" in text and "miss the target" in text
            assert "valid at" not in text


def test_a_failed_run_is_not_left_running(tmp_path):
    path = write_input(tmp_path / "input.yaml", {
        "system": {"dimension": 2, "density": 0.5, "particles": 60},
        "target": {"g2": str(ROOT / "tests/formats/version-5/g2.dat")},
        "potential": {"cutoff": 2.5, "terms": [
            {"form": "exponential", "epsilon": -9, "sigma": 1, "center": 0, "fixed": True}]},
        "optimizer": {"max_sweeps": 500}})
    assert "every starting potential" in pairinv("invert", path, codes=(1,))
    found = Run(tmp_path / "input-run")
    assert found["status"] == "failed" and "every starting potential" in found["failure"]
    assert "status is failed" in pairinv("export", found.folder, "--format", "votca", "--output",
                                         tmp_path / "v.pot")


def test_a_warning_reaches_the_summary_and_the_verdict(sections, tmp_path):
    without_size = {key: sections["target"][key] for key in ("g2", "structure_factor")}
    found = run("invert", tmp_path / "run", {**sections, "target": without_size}, *ONE_RUN,
                ranks=1, codes=(4,))
    logged = re.findall("warning: (.*)", (tmp_path / "run.log").read_text())
    assert len(logged) == 1 and found["warnings"] == logged
    assert any(logged[0] in reason for reason in found["verdict_reasons"])


def test_so_does_one_of_a_simulation(sections, target, tmp_path):
    found = run("simulate", tmp_path / "run", {
        "system": sections["system"], "potential": target["potential"],
        "sampling": {"sweeps": 20}}, ranks=1)
    assert any("correlation times" in warning for warning in found["warnings"])


@pytest.mark.parametrize("rows", ["[0, 20]", "[1, 20]", "[3, 20]"])
def test_a_bubble_is_seen_wherever_the_table_starts(case, rows):
    case("cavitation-check-off")
    with start("invert", "input.yaml", "--set",
               f"target.structure_factor={{file: sk-full.dat, range: {rows}}}") as job:
        line = read_until(job, "iteration   0")
        job.terminate()
    assert "backed out: cavitated" in line


def test_the_figures_have_units_and_the_target_its_own_rows(case):
    case("pressure-not-in-bar")
    log = pairinv("invert", "input.yaml", "--set", "system.particles=300", *ONE_RUN, codes=(4,))
    found = Run("input-run")
    logged = float(re.findall(r"pressure (\S+) \+- \S+ bar", log)[-1])
    assert logged == pytest.approx(found["pressure"] * 16.6054, rel=1e-4)
    assert found["target_pressure_bar"] == pytest.approx(1)
    assert re.search(r"negligible below \S+ nm", log)

    r, _, _, target = found.table("g2")
    given_r, given = np.loadtxt("bead.dist.tgt", usecols=(0, 1), unpack=True)
    rows = np.searchsorted(r, given_r - 1e-9)
    assert r[rows] == pytest.approx(given_r) and not target[:rows[0]].any()
    # The plateau of the box differs from that of the table by less than this.
    assert target[rows] == pytest.approx(given, rel=1e-3, abs=1e-3)


def cpu_seconds_of(process):
    with open(f"/proc/{process}/stat") as status:
        user, system = status.read().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def test_a_stopped_job_counts_the_cpu_time_of_its_cancelled_tasks(input_file):
    with start("invert", input_file, *ENDLESS, "--set", "system.particles=2000", ranks=2) as job:
        read_until(job, "iteration   1")
        ranks = ranks_of(job)
        until_signal = sum(map(cpu_seconds_of, ranks))
        os.kill(ranks[0], signal.SIGUSR1)
        job.communicate()
    # The ranks work on for a moment, until they have noticed the signal.
    assert until_signal <= Run(input_file.parent / "input-run")["cpu_seconds"] < until_signal + 1


@pytest.mark.parametrize("option", ["sampling=points", "normalisation=N^2"])
def test_a_run_does_not_resume_if_its_data_would_be_read_otherwise(case, option):
    case("resume-ignores-sampling")
    pairinv("invert", "input.yaml", *ONE_RUN, codes=(4,))
    log = pairinv("invert", "input.yaml", "--set", "target.g2." + option, codes=(2,))
    assert re.search(r"target\.g2\S*: was .* in the run", log)


def test_nor_does_one_of_an_earlier_format(tmp_path):
    shutil.copytree(ROOT / "tests/formats/version-5", tmp_path, dirs_exist_ok=True)
    assert "so the run starts again" in pairinv(
        "invert", tmp_path / "input.yaml", "--set", "target.g2={file: g2.dat, normalisation: N^2}")


def test_but_it_does_if_they_were_only_moved(case):
    folder = case("resume-ignores-sampling")
    pairinv("invert", "input.yaml", *ONE_RUN, codes=(4,))
    (folder / "g2.dat").rename(folder / "moved.dat")
    assert "resumed" in pairinv("invert", "input.yaml", *ONE_RUN, "--set", "target.g2=moved.dat",
                                codes=(4,))


@pytest.mark.parametrize("stored", ["version-5-bins", "version-5-level"])
def test_a_finished_run_whose_data_are_now_treated_otherwise_starts_again(stored, tmp_path):
    shutil.copytree(ROOT / "tests/formats" / stored, tmp_path, dirs_exist_ok=True)
    earlier = (tmp_path / "input-run/result.h5").read_bytes()
    assert "so the run starts again" in pairinv("invert", tmp_path / "input.yaml")
    assert (tmp_path / "input-run/result.earlier.h5").read_bytes() == earlier
    found = Run(tmp_path / "input-run")
    assert found["l2_error"] < 3 * found["l2_error_noise_floor"]


def test_lammps_converts_the_energies_of_a_table(case):
    folder = case("lammps-units-tag")
    pairinv("simulate", "input.yaml")
    pairinv("export", "input-run", "--format", "lammps", "--output", "ar.table")
    energy = float(re.search(r"E_pair.*\n\s*\S+\s+\S+\s+(\S+)", lammps(folder / "metal.in"))[1])
    # One configuration, against the mean of the run.
    assert energy == pytest.approx(Run("input-run")["energy_per_particle"], rel=0.05)
    assert "outside ASCII" in pairinv("export", "input-run", "--format", "lammps", "--output",
                                      "é.table", codes=(2,))


def test_the_summary_of_a_sound_run_lists_no_warning(result):
    assert yaml.safe_load((result.folder / "summary.yaml").read_text())["warnings"] == []
