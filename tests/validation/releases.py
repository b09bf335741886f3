"""Runs that the latest release stopped or finished, taken over by this build."""
import shutil
import subprocess
from pathlib import Path

from harness import PROGRAM, ROOT, Run, command, execute, lennard_jones, pairinv, run, write_input
from scorecard import check, figure

RELEASE = "9cf8a79"
FLUID = {"dimension": 2, "density": 0.5, "particles": 100}
MIXTURE = {**FLUID, "species": {"A": 0.5, "B": 0.5}}
TERMS = {"cutoff": 2.5, "terms": [{"form": "power_law", "exponent": 10}, {"form": "power_law"}]}


def released_program(folder):
    """Built from the git history, once."""
    source = folder / f"release-{RELEASE}"
    if not (source / "build/pairinv").exists():
        source.mkdir(exist_ok=True)
        execute(["git", "-C", ROOT, "archive", "--output", source / "source.tar", RELEASE])
        execute(["tar", "xf", "source.tar"], cwd=source)
        execute(["cmake", "-S", ".", "-B", "build"], cwd=source)
        execute(["cmake", "--build", "build", "--parallel", "2"], cwd=source)
    return source / "build/pairinv"


def inversions(folder):
    """One input for each kind of state that a checkpoint can hold."""
    def target(name, system, potential):
        return run("simulate", folder / name, {"system": system, "potential": potential, "seed": 3,
                                               "sampling": {"chains": 2, "sweeps": 20000}})

    def without_errors(path):
        return {"file": path, "columns": [1, 2]}

    fluid = target("fluid", FLUID, lennard_jones()).as_target()
    pairs = {pair: {"terms": [{"form": "lennard_jones", "epsilon": depth, "sigma": 1}]}
             for pair, depth in (("A-A", 1), ("A-B", 1.2), ("B-B", 0.6))}
    mixture = target("mixture", MIXTURE, {"cutoff": 2.5, **pairs}).as_target()
    unequal = {pair: lennard_jones(1.12 * size, terms=[
        {"form": "lennard_jones", "epsilon": 1, "sigma": size}])
        for pair, size in (("A-A", 1), ("A-B", 2), ("B-B", 3))}
    dilute = {**MIXTURE, "density": 0.01}
    listed = {"system": FLUID, "target": fluid, "potential": TERMS}
    return {
        "differences": listed,
        "fluctuations": {**listed, "optimizer": {"gradient": "fluctuation"}},
        "g2-unaided": {"system": FLUID, "target": {"g2": without_errors(fluid["g2"])}},
        "s-alone": {**listed, "target": {"structure_factor": fluid["structure_factor"]}},
        "pressure": {**listed, "target": {**fluid, "pressure": 0.6}},
        "ibi": {"system": FLUID, "target": fluid, "optimizer": {"method": "ibi"}},
        "ihnci": {"system": FLUID, "target": fluid, "optimizer": {"method": "ihnci"}},
        "paper": {**listed, "optimizer": {"preset": "paper", "step": 0.05}},
        "two-boxes": {**listed, "system": {**FLUID, "particles": 4100, "start_particles": 100}},
        "mixture-g2": {"system": MIXTURE, "target": {"particles": 100, "g2": {
            pair: without_errors(path) for pair, path in mixture["g2"].items()}}},
        "mixture-both": {"system": MIXTURE, "target": mixture},
        "dilute-mixture": {"system": dilute,
                           "target": target("dilute", dilute, unequal).as_target()},
        "anisotropic": {"system": {**FLUID, "density": 1}, "target": {"model": "cloaked_url"},
                        "anisotropy": {"order": 4}},
        "dyson": {"system": {"dimension": 1, "density": 1, "particles": 100},
                  "target": {"model": "dyson"}}}


def stop_after_an_iteration(words):
    with subprocess.Popen(words, text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as job:
        log = ""
        for line in job.stdout:
            log += line
            if "iteration   1" in line:
                job.terminate()
        assert job.wait() == 3, log


def exported(output, program):
    """The formats that a program writes; an anisotropic or long-ranged potential has few."""
    def writes(kind):
        path = Path(f"{output}.{kind}")
        path.unlink(missing_ok=True)
        execute(command("export", output, "--format", kind, "--output", path, program=program),
                codes=(0, 2))
        return path.exists()

    return {kind for kind in ("lammps", "votca", "hoomd") if writes(kind)}


def take_over(input_file, output, release):
    assert exported(output, PROGRAM) >= exported(output, release), output
    pairinv("report", output)
    log = pairinv("invert", input_file, "--output", output, codes=(0, 4))
    assert "resumed" in log, log
    return Run(output)


@check
def latest_release(folder):
    program = released_program(folder)
    folder = folder / "latest-release"
    shutil.rmtree(folder, ignore_errors=True)
    for name, sections in inversions(folder).items():
        optimizer = {"max_sweeps": 8000, "max_iterations": 8, **sections.get("optimizer", {})}
        input_file = write_input(folder / f"{name}.yaml", {
            **sections, "optimizer": optimizer, "sampling": {"chains": 2}})
        stopped, finished = folder / f"{name}-stopped", folder / f"{name}-finished"
        stop_after_an_iteration(command("invert", input_file, "--output", stopped, program=program))
        shutil.copytree(stopped, finished)
        execute(command("invert", input_file, "--output", finished, program=program), codes=(0, 4))
        theirs = Run(finished)
        assert take_over(input_file, finished, program)["psi"] == theirs["psi"]
        ours = take_over(input_file, stopped, program)
        figure(f"{name}: l2_error after resuming, over the release's own",
               ours["l2_error"] / theirs["l2_error"],
               remark=f"{ours['status']} against {theirs['status']}")
