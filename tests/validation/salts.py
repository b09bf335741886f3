"""Charged mixtures, and mixtures from their total scattering."""
from itertools import combinations_with_replacement

import numpy as np
import yaml

from cases import band_figure
from harness import Run, lammps, pairinv, potential_error, rms, run, write_input
from scorecard import check, data_file, figure
from validation import coarse_graining

# Tosi and Fumi's A, sigma, C and D, in eV and angstroms.
TOSI_FUMI = {"Na-Na": (0.2637, 2.340, 1.048553, 0.49935),
             "Na-Cl": (0.21096, 2.755, 6.990553, 8.6757),
             "Cl-Cl": (0.158221, 3.170, 75.0544, 150.7325)}
SOFTNESS, CUTOFF, COULOMB = 0.317, 10, 14.399645
UNITS = {"length": "angstrom", "energy": "eV"}
MELT = {"dimension": 3, "density": 0.0293, "temperature": 1400,
        "species": {"Na": 0.5, "Cl": 0.5}, "charges": {"Na": 1, "Cl": -1}}
CHLORINE = {"Cl": 9.577, "35Cl": 11.65, "37Cl": 3.08}  # fm
NOISE, SCALES = 0.003, (1.02, 0.985, 0.98)


def tosi_fumi(pair):
    a, sigma, c, d = TOSI_FUMI[pair]
    return lambda r: (a * np.exp((sigma - r) / SOFTNESS) - c / r ** 6 - d / r ** 8
                      + (-1 if pair == "Na-Cl" else 1) * COULOMB / r)


def melt(folder):
    """The statistics of 4000 LAMMPS frames of 1000 ions, made once."""
    folder = folder / "melt"
    if (folder / "measured/summary.yaml").exists():
        return Run(folder / "measured")
    folder.mkdir(exist_ok=True)
    coefficients = "\n".join(
        f"pair_coeff {types} {a} {SOFTNESS} {sigma} {c} {-d}"
        for types, (a, sigma, c, d) in zip(("1 1", "1 2", "2 2"), TOSI_FUMI.values()))
    script = folder / "melt.in"
    script.write_text(f"""
units metal
atom_style charge
lattice fcc {(8 / MELT["density"]) ** (1 / 3)}
region box block 0 5 0 5 0 5
create_box 2 box
create_atoms 1 box
lattice fcc {(8 / MELT["density"]) ** (1 / 3)} origin 0.5 0 0
create_atoms 2 box
set type 1 charge 1
set type 2 charge -1
mass * 30
pair_style born/coul/long {CUTOFF}
{coefficients}
kspace_style pppm 2e-5
neighbor 1.5 bin
neigh_modify delay 0 every 1 check yes
timestep 0.003
velocity all create 5000 1
fix move all nve
fix heat all langevin 3000 1400 0.3 1 zero yes
run 3000
fix heat all langevin 1400 1400 0.5 2
run 3000
reset_timestep 0
variable pressure equal press
fix means all ave/time 50 100 5000 c_thermo_pe v_pressure file means.txt format " %.10g"
dump frames all custom 50 melt.dump id element x y z
dump_modify frames element Na Cl
run 200000
""")
    lammps(script)
    pairinv("measure", folder / "melt.dump", "--species", "Na,Cl", "--output", folder / "measured")
    return Run(folder / "measured")


def score(result, true, target, limits, title=""):
    """`true` gives the potential of a pair, and `limits` are its goals in kT."""
    for pair, limit in limits.items():
        g2 = target.folder / f"g2-{pair}.dat"
        figure(f"{title}potential error, {pair}",
               potential_error(result.potential(pair), true(pair), g2, result["thermal_energy"]),
               at_most=limit,
               remark=" + ".join(term["form"] for term in result["potential"][pair]["terms"]))
        band_figure(result, true(pair), g2, pair)
    figure("minutes", result["wall_seconds"] / 60, at_most=20,
           remark=f"{result['status']}; {result['cpu_seconds']:.0f} CPU seconds")


def tabulated_melt(folder):
    """Its short-ranged terms as LAMMPS has them, with a wall before their dive at small r."""
    r = np.linspace(1.5, CUTOFF, 1701)
    section = {"shift": False}
    for pair in TOSI_FUMI:
        coulomb = (-1 if pair == "Na-Cl" else 1) * COULOMB / r
        np.savetxt(folder / f"true-{pair}.dat", np.c_[r, tosi_fumi(pair)(r) - coulomb])
        section[pair] = {"table": str(folder / f"true-{pair}.dat"),
                         "wall": 1.8 if pair == "Na-Cl" else 2.3}
    return section


@check
def salt_sampler(folder):
    theirs = melt(folder)
    ours = run("simulate", folder / "salt-sampler", {
        "units": UNITS, "system": {**MELT, "particles": 1000}, "potential": tabulated_melt(folder),
        "sampling": {"sweeps": 60000, "chains": 2}})
    _, energies, pressures = np.loadtxt(folder / "melt/means.txt", unpack=True)
    bars = ours["pressure_bar"] / ours["pressure"]
    for name, series, value, error in (
            ("energy per ion, eV", energies / 1000, ours["energy_per_particle"],
             ours["energy_per_particle_error"]),
            ("pressure, bar", pressures, ours["pressure_bar"], bars * ours["pressure_error"])):
        own = series.std(ddof=1) / np.sqrt(len(series))
        figure(f"{name}: gap in standard errors", abs(value - series.mean()) / np.hypot(own, error),
               at_most=3,
               remark=f"{value:.6g} +- {error:.2g} against {series.mean():.6g} +- {own:.2g}")
    for name in (f"{stem}-{pair}" for stem in ("g2", "sk") for pair in TOSI_FUMI):
        (x, found, error), (at, wanted, own) = ours.table(name), theirs.table(name)
        assert np.allclose(x, at)
        kept = (wanted > 0.05) | name.startswith("sk")
        figure(f"{name}: rms gap in standard errors",
               rms((found - wanted)[kept] / np.hypot(error, own)[kept]), at_most=1.3)


def invert_melt(folder, name, target, **system):
    return run("invert", folder / name, {"units": UNITS, "system": {**MELT, **system},
                                         "target": target}, codes=(0, 4))


@check
def salt_partials(folder):
    target = melt(folder)
    score(invert_melt(folder, "salt-partials", target.as_target()), tosi_fumi, target,
          dict.fromkeys(TOSI_FUMI, 0.1))


@check
def salt_free_charge(folder):
    """It starts from charges of 0.8."""
    target = melt(folder)
    result = invert_melt(folder, "salt-free-charge", target.as_target(),
                         charges={"Na": 0.8, "Cl": -0.8}, fit="charges")
    figure("charge", 0.8 * result["charge_scale"], at_least=0.98, at_most=1.02,
           remark=f"+- {0.8 * result['charge_scale_error']:.2g}")
    score(result, tosi_fumi, target, dict.fromkeys(TOSI_FUMI))


def wide_partial(target, pair, q):
    """S of a large sample, and its error: the shells of the box, then the transform of its g2."""
    k, shells, errors = target.table(f"sk-{pair}")
    r, g2, _ = target.table(f"g2-{pair}")
    width = r[1] - r[0]
    taper = np.sin(np.pi / 2 * np.clip(2 - 2 * r / r[-1], 0, 1)) ** 2
    balls = np.outer(q, np.r_[0, r + width / 2])
    balls = 4 * np.pi * (np.sin(balls) - balls * np.cos(balls)) / q[:, None] ** 3
    far = 1 + (target["density"] * np.diff(balls) @ (taper * (g2 - 1))
               / np.sinc(q * width / (2 * np.pi)) ** 2)
    step = q[1] - q[0]

    def near(at):
        # Each shell counts by its wavevectors, so that all partials are smoothed alike.
        root = k * np.exp(-((k - at) / step) ** 2 / 4)
        weights = np.linalg.pinv(root[:, None] * np.vander((k - at) / step, 3))[-1] * root
        return weights @ shells, np.linalg.norm(weights * errors)

    inside = q < k[-1] - 4 * step
    values = np.c_[far, np.zeros(len(q))]
    values[inside] = [near(at) for at in q[inside]]
    return values.T


def write_totals(folder, name, target, fractions, contrasts):
    """One pattern for each set of lengths in fm, with noise and with the scales of SCALES.

    The noise is 0.3 % of the self-scattering. The errors also hold that of the trajectory."""
    q = np.arange(0.5, 50, 0.15) * target["density"] ** (1 / 3)
    pairs = list(combinations_with_replacement(fractions, 2))
    partials = {pair: wide_partial(target, "-".join(pair), q) for pair in pairs}
    like = (pairs[0][0],) * 2
    relative = partials[like][1] / (partials[like][0] - 1 + 1 / fractions[like[0]])
    random = np.random.default_rng(1)
    paths = []
    for lengths, scale in zip(contrasts, SCALES):
        pattern = sum((1 if a == b else 2) * fractions[a] * fractions[b] * lengths[a] * lengths[b]
                      * (partials[a, b][0] - 1) for a, b in pairs) / 100
        own = sum(fractions[a] * lengths[a] ** 2 for a in fractions) / 100
        paths.append(str(folder / f"{name}-{len(paths) + 1}.dat"))
        np.savetxt(paths[-1], np.c_[q, scale * pattern + NOISE * own * random.normal(size=len(q)),
                                    np.hypot(NOISE * own, relative * (own + pattern))])
    return paths


def chlorine_totals(folder):
    paths = write_totals(folder, "chlorine", melt(folder), MELT["species"],
                         [{"Na": 3.63, "Cl": length} for length in CHLORINE.values()])
    return [{"file": path, "radiation": "neutron", "lengths": {"Cl": isotope}}
            for path, isotope in zip(paths, CHLORINE)]


def score_partials(result, target):
    for pair in TOSI_FUMI:
        r, found, error, _, band = result.table(f"g2-{pair}")
        at, wanted, own = target.table(f"g2-{pair}")
        gaps = abs(found - np.interp(r, at, wanted))
        total = np.sqrt(error ** 2 + band ** 2 + np.interp(r, at, own) ** 2)
        figure(f"g2-{pair}: share within two standard errors",
               np.mean((gaps < 2 * total)[found > 0.1]),
               remark=f"largest gap {gaps.max():.2g}; widest band {band.max():.2g}")


@check
def salt_three_totals(folder):
    result = invert_melt(folder, "salt-three-totals", {"total_scattering": chlorine_totals(folder)})
    score(result, tosi_fumi, melt(folder), {"Na-Na": None, "Na-Cl": 0.3, "Cl-Cl": None})
    score_partials(result, melt(folder))
    for flaw, true in zip((one for one in result["calibration"] if one["flaw"] == "scale"), SCALES):
        figure(f"scale of {flaw['table']}", flaw["value"], remark=f"+- {flaw['error']:.2g}; {true}")


@check
def salt_one_total(folder):
    result = invert_melt(folder, "salt-one-total",
                         {"total_scattering": chlorine_totals(folder)[:1]})
    score(result, tosi_fumi, melt(folder), dict.fromkeys(TOSI_FUMI))
    score_partials(result, melt(folder))


def three_totals(folder, name, target, system, goal=0.1):
    """Of Kob and Andersen's potentials, which have no charges. One length is negative."""
    contrasts = [{"A": 10.3, "B": 5.1}, {"A": 2.8, "B": 5.1}, {"A": -2, "B": 5.1}]
    paths = write_totals(folder, name, target, system["species"], contrasts)
    result = run("invert", folder / name, {"system": system, "target": {
        "total_scattering": [{"file": path, "radiation": "neutron", "lengths": lengths}
                             for path, lengths in zip(paths, contrasts)]}}, codes=(0, 4))
    score(result, lambda pair: coarse_graining.cut_and_shifted(*coarse_graining.KOB_ANDERSEN[pair]),
          target, dict.fromkeys(coarse_graining.KOB_ANDERSEN, goal))


@check
def mixture_three_totals(folder):
    coarse_graining.mixture_target(folder)
    three_totals(folder, "mixture-three-totals", Run(folder / "mixture-target"),
                 coarse_graining.MIXTURE, 0.35)


@check
def thin_mixture_three_totals(folder):
    system = {"dimension": 3, "density": 0.7, "temperature": 2, "species": {"A": 0.5, "B": 0.5}}
    target = run("simulate", folder / "thin-mixture-target", {
        "system": {**system, "particles": 1000}, "seed": 1000, "sampling": {"sweeps": 60000},
        "potential": {pair: {"cutoff": 2.5 * sigma, "terms": [
            {"form": "lennard_jones", "epsilon": epsilon, "sigma": sigma}]}
            for pair, (epsilon, sigma) in coarse_graining.KOB_ANDERSEN.items()}})
    three_totals(folder, "thin-mixture-three-totals", target, system)


def guess(folder, name, sections):
    pairinv("guess", write_input(folder / f"{name}.yaml", sections), "--output", folder / name)
    return yaml.safe_load((folder / name / "guess.yaml").read_text())


@check
def epsr_weights(folder):
    """The weights do not depend on the pattern, so that of heavy water stands for all three."""
    hydrogens = {"H2O": "H", "D2O": "D", "HDO": {"H": 0.5, "D": 0.5}}
    pattern = str(data_file("public/formats/SLS18502-D2O.mint01"))
    ours = guess(folder, "epsr-weights", {
        "units": UNITS, "system": {"dimension": 3, "density": 0.1, "temperature": 298,
                                   "species": {"OW": 1 / 3, "HW": 2 / 3}},
        "target": {"diagnose": False, "total_scattering": [
            {"file": pattern, "radiation": "neutron", "lengths": {"OW": "O", "HW": hydrogen}}
            for hydrogen in hydrogens.values()]}})
    for number, name in enumerate(hydrogens, 1):
        lines = data_file(f"public/epsr-weights/{name}.NWTStot.wts").read_text().splitlines()[1:]
        gaps = [ours[f"total-{number}-weight-" + "-".join(pair.split())] - float(row.split()[2])
                for pair, row in zip(lines[::2], lines[1::2])]
        figure(f"{name}: largest gap in a weight, barn", np.abs(gaps).max(), at_most=1e-6)


# Van Beest, Kramer and van Santen's A, b and C for silica, in eV and angstroms.
BKS = {"Si-O": (18003.7572, 4.87318, 133.5381), "O-O": (1388.773, 2.76, 175)}
SILICA = {"dimension": 3, "density": 0.0664, "temperature": 298,
          "species": {"Si": 1 / 3, "O": 2 / 3}, "charges": {"Si": 2.4, "O": -1.2}}


def silica_patterns():
    return [{"file": str(data_file("public/silica/SiO2_NIMROD.mint01")), "radiation": "neutron"},
            {"file": str(data_file("public/silica/NeutronSiO2sq.dat")), "radiation": "neutron",
             "normalisation": "squared-mean"}]


def silica_input(patterns):
    """The reference is a liquid: that potential and its charges at a tenth of their strength."""
    weakening, cutoff = 10, 5.5
    reference = {pair: {"cutoff": cutoff, "error": 0.025, "terms": [
        {"form": "exponential", "epsilon": a / weakening, "sigma": 1 / b},
        {"form": "power_law", "epsilon": -c / weakening, "exponent": 6}]}
        for pair, (a, b, c) in BKS.items()}
    return {"units": UNITS, "system": {**SILICA, "permittivity": weakening, "particles": 600},
            "target": {"total_scattering": patterns},
            "potential": {pair: {"reference": one} for pair, one in reference.items()}}


def silica_scales(result):
    """One file is regressed on the other, and that is compared with their fitted scales."""
    first, second = (one for one in result["calibration"] if one["flaw"] == "scale")
    edges, barns, _ = np.loadtxt(silica_patterns()[0]["file"], unpack=True)
    _, q, reduced, _ = np.loadtxt(silica_patterns()[1]["file"], unpack=True)
    squared_mean = sum(result[f"total-1-weight-{pair}"] for pair in ("Si-Si", "Si-O", "O-O"))
    kept = (q > 3) & (q < 25)
    own = np.interp(q[kept], (edges[:-1] + edges[1:]) / 2, barns[:-1]) / squared_mean
    # A quadratic stands for the difference of their backgrounds.
    ratio = np.linalg.lstsq(np.c_[own, np.vander(q[kept], 3)], reduced[kept], rcond=None)[0][0]
    figure("ratio of the two files", ratio, remark="their scales are " + " and ".join(
        f"{one['value']:.3f} +- {one['error']:.1g}" for one in (first, second)))
    figure("the same after calibration", ratio * first["value"] / second["value"], at_least=0.98,
           at_most=1.02)


@check
def silica(folder):
    sections = {**silica_input(silica_patterns()), "optimizer": {"max_cpu_seconds": 400}}
    result = run("invert", folder / "silica", sections, codes=(0, 4))
    silica_scales(result)
    q, found, _, target, _, _ = result.table("total-1")
    for name, part in (("below", q < 5.7), ("above", q > 5.7)):
        figure(f"rms misfit over the rms of the pattern, {name} Q = 5.7",
               rms((found - target)[part]) / rms(target[part]))
    figure("l2_error", result["l2_error"], remark=result["status"])
    r, g2 = result.table("g2-Si-O")[:2]
    shell = (4 * np.pi * r ** 2 * (r[1] - r[0]) * SILICA["density"] * 2 / 3 * g2)[r < 2]
    figure("Si-O distance, angstrom", shell @ r[r < 2] / shell.sum())
    figure("oxygens about a silicon", shell.sum())
    figure("the verdict says that a glass is not in equilibrium",
           any("not in equilibrium" in line for line in result["verdict_reasons"]), at_least=1,
           remark=result["verdict"])
    figure("minutes", result["wall_seconds"] / 60, at_most=20)
