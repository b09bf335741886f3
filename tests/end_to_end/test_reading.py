"""Tables as programs write them. The folders in tests/cases hold synthetic ones."""
import gzip
import re
import shutil

import numpy as np
import pytest
import yaml

from harness import PROGRAM, ROOT, execute, pairinv, run, write_input

CASES = ROOT / "tests/cases"
# Most cases are the HNC solution for this Lennard-Jones liquid, whose S(0) is 0.154.
LIQUID = {"dimension": 3, "density": 0.75, "temperature": 1.5}
R, G = np.loadtxt(CASES / "units-kT/g.dat", unpack=True)
K, S = np.loadtxt(CASES / "count-line/s.dat", skiprows=2, unpack=True)
SHELLS = 4 * np.pi * 0.75 * R ** 2
NEIGHBOURS = np.cumsum(SHELLS * G * 0.04)
NM = {"units": {"length": "nm", "energy": "K"}}


def lennard_jones_gap(folder):
    r, v = np.loadtxt(folder / "hnc.dat", usecols=(0, 1), unpack=True)
    return abs(v - 4 * (r ** -12 - r ** -6))[(r > 1) & (r < 2.2)].max()


def rows(*columns, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns))


def guess(folder, target, system=LIQUID, codes=(0,), **sections):
    path = write_input(folder / "input.yaml", {"system": system, "target": target, **sections})
    return pairinv("guess", path, "--output", folder, codes=codes)


def case(name, folder, *assignments, codes=(0,)):
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    return pairinv("guess", "input.yaml", "--output", ".", cwd=folder, codes=codes,
                   *(word for one in assignments for word in ("--set", one)))


@pytest.mark.parametrize("name, note", [
    ("count-line", "149 points"), ("digitised-duplicate", "several values at 1.62 were averaged"),
    ("n-n1-plain-table", "normalised by N(N-1)"), ("nan-first-row", "1 row that lacks a number"),
    ("self-pair-spike", "pairs each particle with itself"), ("text-column", "150 bins"),
    ("transposed", "rows 1, 2")])
def test_the_liquid_comes_out(name, note, tmp_path):
    log = case(name, tmp_path)
    assert note in log and "core: soft" in log
    assert float(re.search(r"S\(0\) = (\S+)", log)[1]) == pytest.approx(0.154, abs=0.01)
    # A tenth of the well: the tables are coarse, and some end early.
    assert lennard_jones_gap(tmp_path) < 0.1


@pytest.mark.parametrize("name, notes", [
    ("binary-trajectory", ["2 frames of t.dcd (DCD)", "density 0.27777"]),
    ("coarse-points-hard-core", ["core: soft"]),
    ("coordination-as-error", ["column 3 is the running coordination number", "without errors"]),
    ("digitised-negative-r", ["left out 1 row at a negative r", "43 points from 2.8038"]),
    ("dlpoly-title", ["read g2 from RDFDAT (DL_POLY, columns 1, 2)", "125 bins"]),
    ("element-column", ["Cu-Zr core"]),
    ("header-unit-ignored", ["converted from nm", "negligible below 480"]),
    ("index-column", ["columns 2, 3", "negligible below 2.996"]),
    ("lammps-step0-block", ["left out block 1", "7 blocks were", "columns 2, 3", "with errors"]),
    ("negative-s-ripple", ["rows below k = 1 are not fitted"]),
    ("pdf-scale", ["at 0.7 of the absolute scale", "negligible below 3.06"]),
    ("pdfgetx-fq-total", ["(PDFgetX, columns 1, 2, as QF)", "meet the totals to 0.00"]),
    ("pdfgetx2-fq", ["read S from argon.fq (PDFgetX, columns 1, 2, as QF)", "below 3.3"]),
    ("rdfdat", ["DL_POLY", "150 bins", "negligible below 2.996"]),
    ("unit-advice-pm", ["converted from pm", "negligible below 2.996"]),
    ("xyz-without-box", ["cube of this density, of side 5.9999"])])
def test_the_log_says_what_was_read(name, notes, tmp_path):
    log = case(name, tmp_path)
    assert all(note in log for note in notes), log


@pytest.mark.parametrize("name, cause", [
    ("walls-in-z", "not periodic along z"), ("yaml-stray-comma", "a comma stands outside"),
    ("rdf-times-shell", "`kind: R`"), ("scale-advice", "`kind: F`"),
    ("rdf-with-exclusions", "molecules of n >= 2 particles"),
    ("underscore-pairs", "the pairs O_O, O_H, H_H"),
    ("lammps-columns-in-log", "`columns: [2, 3]`")])
def test_a_refusal_names_its_cause(name, cause, tmp_path):
    assert cause in case(name, tmp_path, codes=(2,))


def test_edges_of_bins_are_named_and_can_be_stated(tmp_path):
    assert "`sampling: left-edges`" in case("left-bin-edges", tmp_path)
    assert lennard_jones_gap(tmp_path) > 0.3
    case("left-bin-edges", tmp_path, "target.g2={file: g.dat, sampling: left-edges}")
    assert lennard_jones_gap(tmp_path) < 0.1


def test_the_wall_of_a_dilute_mixture_keeps_its_height(tmp_path):
    case("dilute-mixture-grid", tmp_path)
    r, v = np.loadtxt(tmp_path / "hnc-A-B.dat", usecols=(0, 1), unpack=True)
    assert np.interp(1.8, r, v) == pytest.approx(4 * (0.9 ** -12 - 0.9 ** -6) + 1, abs=0.1)


def test_colloids_may_be_in_microns_and_kt(tmp_path):
    case("units-kT", tmp_path, "units.length=µm")
    r, v = np.loadtxt(tmp_path / "hnc.dat", usecols=(0, 1), unpack=True)
    assert v.min() == pytest.approx(-1 / 1.5, abs=0.03)
    assert "did you mean" not in case("units-kT", tmp_path, "units.length=km", codes=(2,))
    result = run("simulate", tmp_path / "run", {
        "units": {"length": "micron", "energy": "kBT"}, "sampling": {"sweeps": 100},
        "system": {**LIQUID, "temperature": 300, "particles": 100},
        "potential": {"cutoff": 2, "shift": False, "terms": [
            {"form": "exponential", "order": 2, "epsilon": 2, "sigma": 0.5, "center": 0}]}},
        ranks=1)
    pairinv("export", result.folder, "--format", "votca", "--output", tmp_path / "votca")
    r, v = np.loadtxt(tmp_path / "votca", usecols=(0, 1), unpack=True)
    assert np.interp(500, r, v) == pytest.approx(2 / np.e * 8.314462618e-3 * 300, rel=1e-4)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The theory of the plain table, for each function."""
    folder = tmp_path_factory.mktemp("plain")
    theories = {}
    for key, text in (("g2", rows(R, G)), ("structure_factor", rows(K, S))):
        (folder / "data").write_text(text)
        guess(folder, {key: "data"}, **NM)
        theories[key] = np.loadtxt(folder / "hnc.dat", usecols=(0, 1, 4))
    return theories


def assert_same_theory(folder, theory, name="hnc.dat", tolerance=2e-3):
    r, v, g2 = theory[(theory[:, 2] > 0.1) & (theory[:, 0] < 3)].T
    found = np.loadtxt(folder / name, usecols=(0, 1), unpack=True)
    assert np.interp(r, *found) == pytest.approx(v, abs=tolerance)


INDEX = range(len(R))
NOISE = 0.05 * np.sqrt(G) * np.random.default_rng(1).normal(size=len(G)) / R
G2_LAYOUTS = {
    "vmd": rows(R, G, NEIGHBOURS),
    "vmd matrix": rows(R, G, R, NEIGHBOURS),
    "ovito": '# Radial distribution function (150 data points):\n'
             '# "Pair separation distance" g(r) \n' + rows(R, G),
    "old ovito": "# 1: Bin number\n# 2: r\n# 3: g(r)\n" + rows(INDEX, R, G),
    "counts": rows(R, G, np.round(1000 * SHELLS * G)),
    "both edges": rows((R - 0.02).round(2), (R + 0.02).round(2), G),
    "R": '"","r","g"\n' + rows((f'"{i + 1}"' for i in INDEX), R, G, separator=","),
    "value first": "g,r\n" + rows(G, R, separator=","),
    "no header, value first": rows(G, R),
    "wrong header": "g,r\n" + rows(R, G, separator=","),
    "label first": "pair r g\n" + rows(["Ar"] * len(R), R, G),
    "two counts": "150 2\n" + rows(R, G),
    "spreadsheet errors": "r;g\n0;#DIV/0!\n" + rows(R, G, separator=";").replace(".", ",")
                          + "6,02;n/a\n",
    "pandas nan": "r,g\n0.0,\n" + rows(R, G, separator=","),
    "twice": 2 * ("r g\n" + rows(R, G)),
    "noisy blocks": "Run 1\n" + rows(R, G + NOISE) + "\nRun 2\n" + rows(R, G - NOISE),
    "transposed with names": rows(["r", "g"], *zip(R, G), separator="\t"),
    "angstrom": "r (Å), g(r)\n" + rows(10 * R, G, separator=", "),
    "wide brackets": "r（Å）, g（r）\n" + rows(10 * R, G, separator=", "),
    "row of units": "r g\npm -\n" + rows(1000 * R, G),
    "h": "r h(r)\n" + rows(R, G - 1),
    "PDFgetN": "History\n##### Run\n1.5 2 3\n#L a b c\n4 5 6\n##### start data\n#L r G(r) dr dG\n"
               + rows(10 * R, 0.4 * SHELLS / R * (G - 1) / 100, 0 * R, 0 * R + 1),
    "MagiC": " &General\n NTypes=1\n &EndGeneral\n &RDF\n Name=A-A\n Type=NB\n AtomTypes=A,A\n"
             " &Table\n" + rows(10 * R[G > 0], G[G > 0]) + " &EndTable\n &EndRDF\n &RDF\n Name=A1\n"
             " Type=A\n Triplets=1-2-3\n &Table\n" + rows(100 + R, G) + " &EndTable\n &EndRDF\n"}


@pytest.mark.parametrize("name", G2_LAYOUTS)
def test_every_layout_gives_the_same_theory(name, plain, tmp_path):
    (tmp_path / "data").write_text(G2_LAYOUTS[name])
    options = {"sampling": "bins"} if name == "PDFgetN" else {}
    guess(tmp_path, {"g2": {"file": "data", **options}}, **NM)
    assert_same_theory(tmp_path, plain["g2"])


@pytest.mark.parametrize("first", ["0 500", "0 nan", "0 inf", "0 0", "0 1"])
def test_the_term_at_k_zero_is_left_out(first, plain, tmp_path):
    (tmp_path / "data").write_text(first + "\n" + rows(K, S))
    assert "left out" in guess(tmp_path, {"structure_factor": "data"}, **NM)
    assert_same_theory(tmp_path, plain["structure_factor"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_the_encoding_of_a_header_does_not_matter(encoding, plain, tmp_path):
    (tmp_path / "data").write_bytes(("r (nm), g à 20 °C é\n" + rows(R, G)).encode(encoding))
    assert "150 bins" in guess(tmp_path, {"g2": "data"}, **NM)
    assert_same_theory(tmp_path, plain["g2"])


def test_a_table_may_be_packed_or_piped(plain, tmp_path):
    packed = gzip.compress(rows(R, G).encode())
    (tmp_path / "g.gz").write_bytes(packed)
    guess(tmp_path, {"g2": "g.gz"}, **NM)
    assert_same_theory(tmp_path, plain["g2"])
    (tmp_path / "cut.gz").write_bytes(packed[:-20])
    assert "cut off" in guess(tmp_path, {"g2": "cut.gz"}, codes=(2,))
    execute(["bash", "-c", '"$0" guess <(cat input.yaml) --set target.g2=/dev/stdin --output piped '
             "< <(cat g.gz)", PROGRAM], cwd=tmp_path)
    assert_same_theory(tmp_path / "piped", plain["g2"])


def follow(message, target, key):
    """The target, changed as the first advice of the message says."""
    if other := re.search(r"as target\.(\w+)", message):
        return {other[1]: target[key]}
    options = dict(target[key])
    if "without `columns`" in message:
        del options["columns"]
    advice = re.search(r"(?:with|set) (?:\{file: \.\.\., (.*?\])\}|`(.*?)`(?: and `(.*?)`)?)",
                       message)
    for pair in filter(None, advice.groups() if advice else []):
        options.update(yaml.safe_load(pair))
    return {key: options}


@pytest.mark.parametrize("key, text, options", [
    ("g2", rows(R, G - 1), {}), ("g2", rows(R, SHELLS / R * (G - 1)), {}),
    ("g2", rows(R, SHELLS * G), {}), ("g2", rows(R, R ** 2 * G), {}),
    ("g2", rows(R, SHELLS / R * G), {}), ("g2", rows(R, 0.5 * G), {}),
    ("g2", rows(10 * R, G), {}), ("g2", rows(1000 * R, G), {}),
    ("g2", "r (pm), g\n" + rows(R, G), {}), ("g2", rows(R, G), {"unit": "angstrom"}),
    ("g2", rows(INDEX, R, G), {"columns": [1, 2]}), ("g2", rows(R, G, 2 - G / 2), {}),
    ("g2", "r g_all g_half\n" + rows(R, G, G / 20), {}),
    ("g2", "r A-A A-B\n" + rows(R, G, G ** 2), {}),
    ("g2", "# cold\n" + rows(R, G) + "# warm\n" + rows(R, G ** 0.8), {}),
    ("g2", "melt\n2 150\nA A\n" + rows(10 * R, G) + "A B\n" + rows(10 * R, G ** 2), {}),
    ("g2", "0 150\n" + rows(np.arange(150) + 1, R, G, NEIGHBOURS), {"columns": [1, 2]}),
    ("g2", rows(K, S), {}), ("g2", "Q S(Q)\n" + rows(K, S), {}),
    ("structure_factor", rows(R, G), {}), ("structure_factor", rows(K, S - 1), {}),
    ("structure_factor", rows(K, K * (S - 1)), {}), ("structure_factor", rows(K, 3 * S), {}),
    ("structure_factor", rows(K / 10, S), {}), ("structure_factor", rows(K / 2 / np.pi, S), {})],
    ids=lambda value: value[:16] if isinstance(value, str) else "")
def test_following_a_remedy_gives_the_right_theory(key, text, options, plain, tmp_path):
    (tmp_path / "data").write_text(text)
    target = {key: {"file": "data", **options}}
    mended = follow(guess(tmp_path, target, codes=(2,), **NM), target, key)
    guess(tmp_path, mended, **NM)
    # A scale is advised to four digits, from a plateau that still oscillates.
    assert_same_theory(tmp_path, plain[next(iter(mended))], tolerance=0.05)


def test_the_diagnosis_is_only_offered_for_removal_where_that_helps(tmp_path):
    (tmp_path / "g").write_text(rows(R, G))
    (tmp_path / "s").write_text(rows(K, S ** 1.3))
    (tmp_path / "h").write_text(rows(R, G - 1))
    assert "diagnose: false" in guess(tmp_path, {"g2": "g", "structure_factor": "s"}, codes=(2,))
    guess(tmp_path, {"g2": "g", "structure_factor": "s", "diagnose": False})
    assert "diagnose: false" not in guess(tmp_path, {"g2": "h"}, codes=(2,))


def test_the_two_functions_are_told_apart_in_angstroms(tmp_path):
    argon = {**LIQUID, "density": 0.75 / 3.4 ** 3}
    for key, text, other in (("g2", rows(K / 3.4, S), "structure_factor"),
                             ("structure_factor", rows(3.4 * R, G), "g2")):
        (tmp_path / "data").write_text(text)
        assert f"as target.{other}" in guess(tmp_path, {key: "data"}, argon, codes=(2,))


def test_a_stated_normalisation_is_kept(tmp_path):
    def s_at_zero(normalisation):
        log = case("n-n1-plain-table", tmp_path,
                   f"target.g2={{file: g.dat, normalisation: {normalisation}}}")
        return float(re.search(r"S\(0\) = (\S+)", log)[1])
    assert s_at_zero("N(N-1)") == pytest.approx(0.154, abs=0.01) and s_at_zero("N^2") > 1
    r, g2 = np.loadtxt(tmp_path / "g.dat", unpack=True)
    (tmp_path / "squared").write_text(rows(r, g2 * 499 / 500))
    assert "N(N-1)" not in guess(tmp_path, {"g2": "squared", "particles": 500})


MIXTURE = {"dimension": 3, "density": 0.001, "temperature": 1, "species": {"A": 0.5, "B": 0.5}}
PARTIALS = {pair: np.loadtxt(CASES / f"dilute-mixture-grid/{name}.dat", unpack=True)
            for pair, name in (("B-B", "bb"), ("B-A", "ab"), ("A-A", "aa"))}
COLUMNS = rows(PARTIALS["A-A"][0], *(g2 for _, g2 in PARTIALS.values()))
MIXTURE_FILES = {
    "ovito": '# "Pair separation distance" B-B B-A A-A\n' + COLUMNS,
    "numbered types": '# "Pair separation distance" 2-2 1-2 1-1\n' + COLUMNS,
    "subscripts": "r g_BB(r) g_AB(r) g_AA(r)\n" + COLUMNS,
    "RDFDAT": "melt\n3 250\n" + "".join(f"{pair.replace('-', '   ')}\n{rows(*table)}"
                                        for pair, table in PARTIALS.items()),
    "MagiC": "".join(f"&RDF\nName={pair}\nType=NB\n&Table\n{rows(r[g2 > 0], g2[g2 > 0])}"
                     "&EndTable\n&EndRDF\n" for pair, (r, g2) in PARTIALS.items()),
    "underscores": "# r B_B B_A A_A\n" + COLUMNS,
    "comments": "".join(f"# {pair}\n# r g\n{rows(*table)}\n" for pair, table in PARTIALS.items()),
    "long": "pair,r,g\n" + "".join(rows([pair] * 250, *table, separator=",")
                                   for pair, table in PARTIALS.items())}


@pytest.mark.parametrize("name", MIXTURE_FILES)
def test_one_file_gives_a_mixture_its_partials_by_name(name, tmp_path):
    (tmp_path / "data").write_text(MIXTURE_FILES[name])
    target = {"g2": "data"}
    if name == "numbered types":
        assert "`types`" in guess(tmp_path, target, MIXTURE, codes=(2,))
        target = {"g2": {"file": "data", "types": {"A": 1, "B": 2}}}
    guess(tmp_path, target, MIXTURE)
    for pair, sigma in (("A-A", 1), ("A-B", 2), ("B-B", 3)):
        r, v = np.loadtxt(tmp_path / f"hnc-{pair}.dat", usecols=(0, 1), unpack=True)
        assert np.interp(sigma, r, v) == pytest.approx(1, abs=0.1)


def test_a_file_without_names_is_not_given_to_every_pair(tmp_path):
    (tmp_path / "data").write_text(rows(*PARTIALS["A-A"]))
    assert "names no pair" in guess(tmp_path, {"g2": "data"}, MIXTURE, codes=(2,))
