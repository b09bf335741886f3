"""The package, used outside the checkout, and the examples of the manual."""
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, Run, command, execute, lammps, pairinv


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    execute(["cpack", "-G", "TGZ", "-B", folder], cwd=BUILD)
    execute(["tar", "xf", next(folder.glob("*.tar.gz")), "--strip-components=1"], cwd=folder)
    return folder


def test_the_tutorial_runs_from_the_package(prefix, tmp_path):
    environment = {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "PREFIX": prefix,
                   "OMP_NUM_THREADS": "2"}
    script = "".join(blocks("docs/tutorial.md", "sh"))
    log = execute(["bash", "-euc", script], cwd=tmp_path, env=environment)
    assert "converged: what is left is noise" in log and "Total wall time" in log
    assert "Trust it" in (tmp_path / "example-run/report.html").read_text()


def test_the_inputs_of_the_worked_examples_are_valid(prefix, tmp_path):
    shutil.copytree(prefix / "share/pairinv/inputs/worked", tmp_path, dirs_exist_ok=True)
    script = tmp_path / "trimers.lammps"
    script.write_text(re.sub(r"60000|5000\b", "500", script.read_text()))
    assert "mean pressure" in lammps(script)
    assert "512 particles, density 0.3" in pairinv("guess", tmp_path / "trimers.yaml")
    pairinv("simulate", tmp_path / "mixture-target.yaml", "--set", "sampling.sweeps=1000")
    log = pairinv("guess", tmp_path / "mixture.yaml")
    assert "B-B core: soft" in log and "N(N-1)" not in log
    assert "screened charges" in pairinv("guess", tmp_path / "salt.yaml")


def test_the_python_package_is_installed_under_the_prefix(prefix, tmp_path):
    packages, = prefix.glob("lib/python3*/*-packages")
    log = execute([sys.executable, "-c", "import pairinv; print(pairinv.__file__, pairinv.guess("
                   f"'{prefix}/share/pairinv/inputs/hyperuniform/dyson.yaml').summary['tail'])"],
                  cwd=tmp_path, env={**os.environ, "PYTHONPATH": packages})
    assert str(packages) in log and "alpha = 1" in log
    assert (packages / "pairinv/py.typed").exists() and (packages / "pairinv/_core.pyi").exists()


def built_example(number, prefix, folder):
    (folder / "CMakeLists.txt").write_text(*blocks("docs/api.md", "cmake"))
    (folder / "main.cpp").write_text(blocks("docs/api.md", "cpp")[number])
    execute(["cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"], cwd=folder)
    execute(["cmake", "--build", "build"], cwd=folder)
    return folder / "build/demo"


def test_a_program_inverts_arrays_on_two_ranks_and_stops_from_its_callback(prefix, tmp_path):
    log = execute(command(ranks=2, program=built_example(0, prefix, tmp_path)), cwd=tmp_path)
    assert log.count("stopped\n") == 2 and log.count("iteration 1:") == log.count("verdict") == 1
    assert Run(tmp_path / "mixture-run")["ranks"] == 2
    for pair, epsilon in {"A-A": 2, "A-B": 1, "B-B": 2}.items():
        r, v, error = map(float, re.search(
            pair + r": v\((\S+)\) = (\S+) \+- (\S+), with 100 draws", log).groups())
        assert abs(v - epsilon * (r ** -8 - 2.5 ** -8)) < 4 * error < 0.25


def test_the_short_form_of_the_api_builds_against_the_package(prefix, tmp_path):
    log = execute([built_example(1, prefix, tmp_path)])
    # N hard rods on a ring of length L have beta p = 1 / L + (N - 1) / (L - N).
    pressure, error = map(float, re.search(r"pressure (\S+) \+- (\S+)", log).groups())
    assert abs(pressure - 1 / 1000 - 499 / 500) < 4 * error < 0.05
    assert "converged" in log and "long_range" in log and "did you mean `system`" in log


@pytest.mark.skipif(not shutil.which("dpkg-deb") or Path(sys.prefix, "conda-meta").exists(),
                    reason="not built with Debian's libraries")
def test_the_debian_package_names_what_it_needs(tmp_path):
    execute(["cpack", "-G", "DEB", "-B", tmp_path], cwd=BUILD)
    package = next(tmp_path.glob("*.deb"))
    needs = execute(["dpkg-deb", "--field", package, "Depends"])
    assert all(name in needs for name in ("openmpi-bin", "libhdf5", "libfftw3", "libhwy"))
    execute(["dpkg-deb", "--extract", package, tmp_path])
    assert "alpha = 1" in execute(
        ["usr/bin/pairinv", "guess", "usr/share/pairinv/inputs/hyperuniform/dyson.yaml"],
        cwd=tmp_path)


@pytest.mark.parametrize("text", blocks("docs/input.md", "yaml") + blocks("README.md", "yaml"))
def test_inputs_in_the_manual_are_valid(text, tmp_path):
    """Their tables are those of argon as a Lennard-Jones fluid."""
    made = tmp_path / "argon.yaml"
    made.write_text("""
units: {length: angstrom, energy: K}
system: {dimension: 3, density: 0.02125, temperature: 85, particles: 400}
potential: {cutoff: 9, terms: [{form: lennard_jones, epsilon: 110, sigma: 3.4}]}
sampling: {sweeps: 3000}""")
    pairinv("simulate", made, "--output", tmp_path)
    (tmp_path / "input.yaml").write_text(text)
    assert "estimated cost" in pairinv("guess", tmp_path / "input.yaml")
