import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from harness import lennard_jones, run, write_input  # noqa: E402

SYSTEM = {"dimension": 2, "density": 0.5, "temperature": 1.0, "particles": 100}


@pytest.fixture(scope="session")
def target(tmp_path_factory):
    """A small Lennard-Jones fluid."""
    return run("simulate", tmp_path_factory.mktemp("target") / "run", {
        "system": SYSTEM, "potential": lennard_jones(), "seed": 11,
        "sampling": {"chains": 2, "sweeps": 30000}}, ranks=1)


@pytest.fixture(scope="session")
def sections(target):
    """An inversion of a few seconds."""
    return {"system": SYSTEM, "target": target.as_target(),
            "potential": {"cutoff": 2.5,
                          "terms": [{"form": "power_law", "exponent": 10}, {"form": "power_law"}]},
            "optimizer": {"max_sweeps": 30000}, "sampling": {"chains": 3}}


@pytest.fixture
def input_file(sections, tmp_path):
    """Its output folder is `input-run`, beside it."""
    return write_input(tmp_path / "input.yaml", sections)


@pytest.fixture(scope="session")
def result(sections, tmp_path_factory):
    return run("invert", tmp_path_factory.mktemp("result") / "run", sections, ranks=1)
