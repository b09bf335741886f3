"""A refusal's advice is followed to the letter, and must give the result of the clean input."""
import re

import numpy as np
import pytest
import yaml

from test_reading import CASES, G, K, LIQUID, R, S, case, follow, guess, rows


def s_at_zero(log):
    return float(re.search(r"S\(0\) = (\S+)", log)[1])


def cores(log):
    return [float(core) for core in re.findall(r"negligible below (\S+)", log)]


def quoted(message):
    """The keys and values of the first advice that was found to pass."""
    advice = re.split("; or with|That fits", message.split("passes all checks")[1])[0]
    return {key: value for entry in re.findall(r"`(\w+: .*?)`", advice)
            for key, value in yaml.safe_load(entry).items()}


def test_keens_g_gets_the_scale_of_its_core(tmp_path):
    advice = quoted(case("keen-g-advice", tmp_path, codes=(2,)))
    assert advice == {"kind": "h", "scale": 0.0364}
    log = case("keen-g-advice", tmp_path, f"target.g2={ {'file': 'keen.gr', **advice} }")
    assert cores(log) == pytest.approx([3], abs=0.1) and s_at_zero(log) < 0.3
    assert "`scale: 0.0364`" in case("keen-g-advice", tmp_path,
                                     "target.g2={file: keen.gr, kind: h}", codes=(2,))


@pytest.mark.parametrize("values", [S - 1, K * (S - 1)], ids=["F", "QF"])
def test_a_structure_factor_in_barn_gets_its_scale(values, tmp_path):
    (tmp_path / "data").write_text(rows(K, 0.2 * values))
    target = {"structure_factor": {"file": "data"}}
    mended = follow(guess(tmp_path, target, codes=(2,)), target, "structure_factor")
    assert mended["structure_factor"]["scale"] == pytest.approx(0.2, rel=0.01)
    assert s_at_zero(guess(tmp_path, mended)) == pytest.approx(0.154, abs=0.015)


def test_a_soft_core_is_not_taken_for_a_scale(tmp_path):
    (tmp_path / "data").write_text(rows(R, -0.2 * np.exp(-R ** 4) + 0.01 * np.exp(-(R - 2) ** 2)))
    assert quoted(guess(tmp_path, {"g2": "data"}, codes=(2,))) == {"kind": "h"}


def test_freuds_partials_get_a_scale_for_each_pair(tmp_path):
    message = case("freud-partials", tmp_path, "target.convention=faber-ziman", codes=(2,))
    assert "mole fractions 0.7 and 0.3" in message
    advice = message[message.index("It passes"):]
    assert advice in case("freud-partials", tmp_path, codes=(2,))
    entries = ", ".join(re.findall(r"\w-\w: \{.*?\}", advice)).replace("...", "partials.dat")
    log = case("freud-partials", tmp_path, f"target.structure_factor={{{entries}}}",
               f"target.convention={quoted(advice)['convention']}")
    k, aa, ab, bb = np.loadtxt(tmp_path / "partials.dat", unpack=True)
    (tmp_path / "clean").write_text(
        "k A-A A-B B-B\n" + rows(k, 1 + (aa - 0.7) / 0.49, 1 + ab / 0.21, 1 + (bb - 0.3) / 0.09))
    clean = case("freud-partials", tmp_path, "target.structure_factor=clean",
                 "target.convention=faber-ziman")
    assert cores(log) == cores(clean) and s_at_zero(log) == s_at_zero(clean)


def test_weighted_partials_get_a_scale_for_each_pair(tmp_path):
    (tmp_path / "data").write_text("r A-A A-B B-B\n" + rows(R, 0.49 * G, 0.42 * G, 0.09 * G))
    message = guess(tmp_path, {"g2": "data"}, {**LIQUID, "species": {"A": 0.7, "B": 0.3}},
                    codes=(2,))
    scales = [float(scale) for scale in re.findall(r"scale: ([\d.]+)\}", message)]
    assert scales == pytest.approx([0.49, 0.42, 0.09], rel=2e-3)


def test_a_drooping_total_has_its_background_fitted(tmp_path):
    def read(**options):
        entry = {"file": "total.dat", "radiation": "neutron", "lengths": "Ar", **options}
        return case("total-droop-advice", tmp_path, f"target.total_scattering={[entry]}")
    message = case("total-droop-advice", tmp_path, codes=(2,))
    assert "background at small Q" in message and "inelastic" in message
    log = read(**quoted(message))
    # The liquid is that of Keen's G(r) above.
    assert cores(log) == pytest.approx([3], abs=0.1) and "warning" not in log
    assert s_at_zero(log) == pytest.approx(0.14, abs=0.04)
    # This alone passes too, but is not passed off as right.
    assert "warning" in read(**yaml.safe_load(re.search("`(range: .*?)`", message)[1]))


ARGON = {"dimension": 3, "density": 0.02125, "temperature": 85}
Q, QF = np.loadtxt(CASES / "pdfgetx2-fq/argon.fq", skiprows=6, usecols=(0, 1), unpack=True)


@pytest.mark.parametrize("radiation, text, advice", [
    ("xray", rows(Q, 1 + QF / Q), {"normalisation": "squared-mean"}),
    ("neutron", rows(Q, QF), {"kind": "QF", "normalisation": "squared-mean"}),
    ("neutron", rows(10 * Q, 0.03644 * QF / Q), {"unit": "nm"}),
    ("neutron", rows(Q, 3.644 * QF / Q), {"scale": pytest.approx(100, rel=0.02)})],
    ids=["S", "QF", "nm", "fm^2"])
def test_a_total_is_advised_how_to_be_read(radiation, text, advice, tmp_path):
    def read(codes=(0,), **options):
        entry = {"file": "data", "radiation": radiation, "lengths": "Ar", **options}
        return guess(tmp_path, {"total_scattering": [entry]}, ARGON, codes,
                     units={"length": "angstrom", "energy": "K"})
    (tmp_path / "data").write_text(text)
    found = quoted(read(codes=(2,)))
    assert found == advice
    assert s_at_zero(read(**found)) == pytest.approx(0.05, abs=0.015)


def test_a_model_is_told_the_highest_density(tmp_path):
    message = case("unit-step-refusal-advice", tmp_path, codes=(2,))
    assert "system.density: not realizable" in message and "column" not in message
    highest = re.search(r"that passes is (\S+)", message)[1]
    assert float(highest) == 0.5
    case("unit-step-refusal-advice", tmp_path, f"system.density={highest}")
    case("unit-step-refusal-advice", tmp_path, "system.density=0.505", codes=(2,))


def test_a_pair_is_found_under_the_name_that_is_advised(tmp_path):
    for pair in ("O_O", "O-O"):
        assert "columns 1, 2, pair O_O" in case(
            "underscore-pairs", tmp_path, f"target.g2={{file: partials.dat, pair: {pair}}}")
    assert "columns 1, 3, pair O_H" in case("underscore-pairs", tmp_path,
                                            "system.species={O: 0.7, H: 0.3}")
