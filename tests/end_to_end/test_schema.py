"""The schema of an input, and the inputs that `init` writes."""
import json
import re
import shutil

import jsonschema
import numpy as np
import pytest
import yaml

from conftest import SYSTEM
from harness import ROOT, lennard_jones, pairinv, run

SCHEMA = json.loads((ROOT / "docs/pairinv.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
INPUTS = {str(path.relative_to(ROOT)): path.read_text()
          for path in sorted((ROOT / "inputs").rglob("*.yaml")) if "-run/" not in str(path)}
for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
    INPUTS.update((f"{page.name}-{number}", text) for number, text in enumerate(
        re.findall(r"^```yaml\n(?!# summary.yaml)(.*?)^```", page.read_text(), re.M | re.S)))


def misspellings(value, are_names=False):
    """Each has one key with a letter doubled. The names that users give are free."""
    if isinstance(value, list):
        for i, item in enumerate(value):
            yield from (value[:i] + [wrong] + value[i + 1:] for wrong in misspellings(item))
    for key, item in value.items() if isinstance(value, dict) else ():
        if "-" not in key and not are_names:
            yield {key[0] + key if own == key else own: one for own, one in value.items()}
        if key not in ("species", "charges", "lengths", "types", "harmonic", "common"):
            holds_names = key in ("molecules", "bonds", "angles", "dihedrals", "mapping")
            yield from ({**value, key: wrong} for wrong in misspellings(item, holds_names))


def test_the_manuals_copy_is_the_programs_and_is_a_schema():
    assert json.loads(pairinv("schema")) == SCHEMA, "run: pairinv schema >docs/pairinv.schema.json"
    jsonschema.Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("name", INPUTS)
def test_an_input_passes_and_fails_with_any_key_misspelt(name):
    sections = yaml.safe_load(INPUTS[name])
    VALIDATOR.validate(sections)
    assert not any(map(VALIDATOR.is_valid, misspellings(sections)))


def test_the_manual_names_every_key():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    keys = {key for section in [SCHEMA, *SCHEMA["definitions"].values()]
            for key in section["properties"]}
    assert [key for key in keys if not re.search(rf"[`.{{ ]{key}[`:,}}]", manual)] == []


def drafted(folder, *arguments):
    printed = pairinv("init", *arguments, cwd=folder)
    sections = yaml.safe_load((folder / "input.yaml").read_text())
    assert yaml.safe_load(printed) == sections
    assert json.loads((folder / "pairinv.schema.json").read_text()) == SCHEMA
    return sections


def test_init_takes_the_state_from_our_own_tables_and_replaces_nothing(target, tmp_path):
    odd = 'a: "b" #c.dat'
    shutil.copy(target.folder / "g2.dat", tmp_path / odd)
    sections = drafted(tmp_path, target.folder / "sk.dat", odd)
    VALIDATOR.validate(sections)
    assert sections["system"] == {"dimension": 2, "density": 0.5, "temperature": 1}
    assert sections["target"]["g2"] == odd and sections["target"]["particles"] == 100
    assert "read S from" in pairinv("guess", tmp_path / "input.yaml")
    assert "exists" in pairinv("init", odd, cwd=tmp_path, codes=[2])
    assert "several tables of g2" in pairinv("init", odd, target.folder / "g2.dat", "--output", "x",
                                             cwd=tmp_path, codes=[2])


def test_init_leaves_blank_what_a_table_does_not_say(target, tmp_path):
    np.savetxt(tmp_path / "first.csv", target.table("sk")[:2].T, delimiter=",",
               header="Q (1/nm),S(Q)", comments="")
    np.savetxt(tmp_path / "second.dat", target.table("g2")[:2].T)
    sections = drafted(tmp_path, "first.csv", "second.dat", "--dimension", "2")
    assert sections["units"]["length"] == "nm"
    assert sections["target"] == {"g2": "second.dat", "structure_factor": "first.csv"}
    assert sections["system"] == {"dimension": 2, "density": None, "temperature": None}
    assert "system.density" in pairinv("guess", tmp_path / "input.yaml", codes=[2])


def test_init_finds_a_mixture_in_a_trajectory_and_in_the_names_of_tables(tmp_path):
    made = run("simulate", tmp_path / "made", {
        "system": {**SYSTEM, "species": {"A": 0.75, "B": 0.25}},
        "potential": {pair: lennard_jones() for pair in ("A-A", "A-B", "B-B")},
        "sampling": {"sweeps": 1000, "frames": 50}}, ranks=1)
    sections = drafted(tmp_path, "made/frames.xyz")
    assert sections["system"] == {"dimension": 2, "density": pytest.approx(0.5), "temperature": 1,
                                  "species": {"A": 0.75, "B": 0.25}}
    assert "measured 50 frames" in pairinv("guess", tmp_path / "input.yaml")
    sections = drafted(made.folder, "g2-*.dat", "sk-*.dat")
    assert sections["system"]["species"] == {"A": None, "B": None}
    assert sections["target"]["structure_factor"]["A-B"] == "sk-A-B.dat"
    assert sections["target"]["convention"] == "faber-ziman"
