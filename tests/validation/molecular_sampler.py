"""The sampler of molecules against exact results, and against LAMMPS."""
import numpy as np

from harness import lammps, lennard_jones, run
from scorecard import check, figure
from validation.sampler import compare

WALL = 2 ** (1 / 6)
CHAINS, BEADS, MELT_DENSITY = 100, 10, 0.85
WATERS, WATER_DENSITY, WATER_CUTOFF = 216, 0.1, 9
HYDROGEN, OPENING, SIGMA, EPSILON = 0.4238, np.radians(109.47), 3.16555789, 0.15539421
# LAMMPS measures neither g2 nor S here, so ours reach only a little way.
SHORT_REACH = {"r_max": 1.5, "k_max": 1}


def links(sites, count):
    return [list(range(first, first + count)) for first in range(1, sites - count + 2)]


def terms(form, *rows):
    return {"terms": [{"form": form, **row} for row in rows]}


def linear_chains(beads, **more):
    return {"chain": {"sites": ["A"] * beads, "bonds": {"b": links(beads, 2)}, **more}}


def size(result, name):
    return result[f"{name}_squared-chain"], result[f"{name}_squared_error-chain"]


def bond_length(result):
    r, density, _ = result.table("bond-b")
    return r @ density / density.sum()


def mean_and_error(values):
    return np.mean(values), np.std(values, ddof=1) / np.sqrt(len(values))


def timed_lammps(script):
    """Its CPU seconds in the last run."""
    log = lammps(script)
    seconds = float(log.split("Loop time of")[-1].split()[0])
    return seconds * float(log.split("% CPU use")[-2].split()[-1]) / 100


def sampling_seconds(result):
    """Without the sweeps of the start, for which LAMMPS is not charged either."""
    return result["cpu_seconds"] * result["sampled_sweeps"] / result["sweeps"]


def compare_efficiency(name, ours, our_seconds, theirs, their_seconds):
    figure(f"{name}: variance x CPU time over LAMMPS's",
           ours ** 2 * our_seconds / (theirs ** 2 * their_seconds), at_most=1,
           remark=f"+- {ours:.2g} in {our_seconds:.0f} s against +- {theirs:.2g} in "
                  f"{their_seconds:.0f} s")


@check
def butane(folder):
    """TraPPE's, as an ideal gas. Stiff springs stand for its bonds, and leave the dihedral."""
    torsion = [{"order": order, "epsilon": epsilon, "center": 0}
               for order, epsilon in ((1, 355.03), (2, 68.19), (3, 791.32))]
    for temperature, exact in ((200, 0.79824), (300, 0.66274), (400, 0.58066)):
        fractions = []
        # The bins of one run are correlated, so the error comes from independent runs.
        for seed in range(1, 13):
            result = run("simulate", folder / "butane", {
                "seed": seed,
                "system": {"dimension": 3, "density": 0.001, "temperature": temperature,
                           "particles": 200, "molecules": linear_chains(
                               4, angles={"a": links(4, 3)}, dihedrals={"d": links(4, 4)})},
                "potential": {
                    "A-A": {"terms": []},
                    "bonds": {"b": terms("harmonic", {"epsilon": 1e5, "center": 1.54})},
                    "angles": {"a": terms("harmonic_angle", {"epsilon": 62500, "center": 114})},
                    "dihedrals": {"d": terms("periodic", *torsion)}},
                "sampling": {"sweeps": 2000, "r_max": 5, "k_max": 0.5}}, ranks=1)
            angle, density, _ = result.table("dihedral-d")
            inside = np.clip((np.abs(angle) - 120) / (angle[1] - angle[0]) + 0.5, 0, 1)
            fractions.append(inside @ density / density.sum())
        compare(f"trans fraction at {temperature} K", *mean_and_error(fractions), exact, 0)


@check
def freely_jointed_chain(folder):
    """Springs of spread 0.01 stand for its bonds. In an ideal gas, S is the form factor."""
    stiffness = 1e4
    result = run("simulate", folder / "freely-jointed", {
        "system": {"dimension": 3, "density": 0.1, "particles": 200,
                   "molecules": linear_chains(BEADS)},
        "potential": {"A-A": {"terms": []},
                      "bonds": {"b": terms("harmonic", {"epsilon": stiffness, "center": 1})}},
        "sampling": {"sweeps": 20000, "r_max": 2, "k_max": 4}}, ranks=1)
    r = np.linspace(0.9, 1.1, 2001)
    weights = r ** 2 * np.exp(-stiffness / 2 * (r - 1) ** 2)
    weights /= weights.sum()
    square = weights @ r ** 2
    compare("<R^2>", *size(result, "end_to_end"), (BEADS - 1) * square, 0)
    compare("<Rg^2>", *size(result, "gyration_radius"), (BEADS - 1 / BEADS) / 6 * square, 0)
    k, found, error = result.table("sk-A-A")
    nearest = np.abs(k - 2).argmin()
    link, apart = weights @ np.sinc(k[nearest] * r / np.pi), np.arange(1, BEADS)
    compare(f"form factor at k b = {k[nearest]:.3f}", found[nearest], error[nearest],
            1 + 2 / BEADS * (BEADS - apart) @ link ** apart, 0)


def kremer_grest(folder, chains, beads, sampling):
    return run("simulate", folder, {
        "system": {"dimension": 3, "density": MELT_DENSITY, "particles": chains * beads,
                   "molecules": linear_chains(beads, exclude=0)},
        "potential": {"A-A": lennard_jones(WALL),
                      "bonds": {"b": terms("fene", {"epsilon": 30, "sigma": 1.5})}},
        "sampling": {**SHORT_REACH, **sampling}}, ranks=1)


def write_data(path, sides, atoms, sections):
    """`atoms` and each of the `sections` are rows without their numbers."""
    head = [f"{len(atoms)} atoms", f"{max(row[1] for row in atoms)} atom types"]
    for name, rows in sections.items():
        head += [f"{len(rows)} {name}s", f"1 {name} types"]
    head += [f"0 {side} {axis}lo {axis}hi" for side, axis in zip(np.broadcast_to(sides, 3), "xyz")]
    tables = [f"{name.title()}s\n\n" + "\n".join(
        " ".join(map(str, [number, *row])) for number, row in enumerate(rows, 1))
        for name, rows in {"atom": atoms, **sections}.items()]
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n\n".join([path.stem, "\n".join(head), *tables]) + "\n")


def lammps_melt(folder, time_step, steps):
    """Blocks of the energy a bead, each chain's mean R^2, and the CPU seconds."""
    count = CHAINS * BEADS
    side = (count / MELT_DENSITY) ** (1 / 3)
    write_data(folder / "melt.data", side,
               [(i // BEADS + 1, 1, 0.97 * (i % BEADS), i // BEADS % 10 * side / 10,
                 i // BEADS // 10 * side / 10) for i in range(count)],
               {"bond": [(1, i, i + 1) for i in range(1, count) if i % BEADS]})
    (folder / "melt.in").write_text(f"""
atom_style bond
special_bonds fene
read_data melt.data
mass 1 1
neighbor 0.55 bin
neigh_modify every 1 delay 3
bond_style fene
bond_coeff 1 30 1.5 1 1
pair_style lj/cut/opt {WALL}
pair_modify shift yes
pair_coeff 1 1 1 1
velocity all create 1 1 mom yes
timestep 0.01
fix move all nve
fix heat all langevin 1 1 1 1 zero yes
run 30000
unfix heat
unfix move
timestep {time_step}
fix move all nvt temp 1 1 0.5
run 2000
reset_timestep 0
fix energy all ave/time 10 {steps // 640} {steps // 64} c_thermo_pe file energy.txt format " %.10g"
group ends id 1:{count}:{BEADS} {BEADS}:{count}:{BEADS}
dump ends ends custom 500 ends.dump id xu yu zu
dump_modify ends sort id
run {steps}
""")
    seconds = timed_lammps(folder / "melt.in")
    rows = [line.split() for line in (folder / "ends.dump").read_text().splitlines()]
    ends = np.array([row[1:] for row in rows if len(row) == 4 and row[0].isdigit()], dtype=float)
    sizes = np.square(ends[::2] - ends[1::2]).sum(1).reshape(-1, CHAINS).mean(0)
    return np.loadtxt(folder / "energy.txt")[:, 1] / count, sizes, seconds


@check
def melt_sampler(folder):
    ours = kremer_grest(folder / "kremer-grest", CHAINS, BEADS, {"sweeps": 120000})
    # The references are as uncertain as they are quoted, or as their last digit.
    compare("<R^2>", *size(ours, "end_to_end"), 13.2, 0.2)
    compare("<Rg^2>", *size(ours, "gyration_radius"), 2.20, 0.005)
    figure("<b>", bond_length(ours), at_least=0.9644, at_most=0.9646)
    energies, sizes, seconds = lammps_melt(folder / "kremer-grest-lammps", 0.01, 256000)
    compare("<R^2> beside LAMMPS", *size(ours, "end_to_end"), *mean_and_error(sizes))
    energy = ours["energy_per_particle"], ours["energy_per_particle_error"]
    for name, (_, error), theirs in (("energy", energy, energies),
                                     ("<R^2>", size(ours, "end_to_end"), sizes)):
        compare_efficiency(name, error, sampling_seconds(ours), mean_and_error(theirs)[1], seconds)
    # The usual time step shifts LAMMPS's energy, by its square.
    (usual, usual_error), (half, half_error) = mean_and_error(energies), mean_and_error(
        lammps_melt(folder / "kremer-grest-lammps-half", 0.005, 32000)[0])
    compare("energy beside LAMMPS at no time step", *energy, (4 * half - usual) / 3,
            np.hypot(4 * half_error, usual_error) / 3)


@check
def long_chains(folder):
    """Their bonds and pairs relax in this time. Their sizes cannot, and the log must say so."""
    result = kremer_grest(folder / "long-chains", 4, 1000, {"sweeps": 3000, "equilibration": 3000})
    figure("<b>", bond_length(result), at_least=0.963, at_most=0.966,
           remark=f"{result['cpu_seconds']:.0f} CPU seconds")
    assert "still drifting" in (folder / "long-chains.log").read_text()


def lammps_water(folder, shape, steps):
    """Blocks of the energy a site and of the pressure in bar, and the CPU seconds."""
    side, across = (3 * WATERS / WATER_DENSITY) ** (1 / 3), round(WATERS ** (1 / 3))
    corners = np.indices([across] * 3).reshape(3, -1).T * side / across
    oxygens = range(1, 3 * WATERS, 3)
    write_data(folder / "water.data", side,
               [(m + 1, 2 if s else 1, HYDROGEN * (1 if s else -2), *(corner + shape[s]))
                for m, corner in enumerate(corners) for s in range(3)],
               {"bond": [(1, o, o + h) for o in oxygens for h in (1, 2)],
                "angle": [(1, o + 1, o, o + 2) for o in oxygens]})
    (folder / "water.in").write_text(f"""
units real
atom_style full
read_data water.data
mass 1 16
mass 2 1
pair_style lj/cut/coul/long/opt {WATER_CUTOFF}
pair_coeff * * 0 1
pair_coeff 1 1 {EPSILON} {SIGMA}
bond_style zero
bond_coeff 1 1
angle_style zero
angle_coeff 1 {np.degrees(OPENING)}
kspace_style pppm 1e-4
neigh_modify every 1 delay 5
fix rigid all shake 1e-5 50 0 b 1 a 1
velocity all create 300 1 mom yes
timestep 2
fix move all nve
fix heat all langevin 300 300 200 1 zero yes
run 3000
unfix heat
unfix move
fix move all nvt temp 300 300 100
reset_timestep 0
variable pressure equal press*1.01325
fix means all ave/time 10 {steps // 160} {steps // 16} c_thermo_pe v_pressure file means.txt
run {steps}
""")
    seconds = timed_lammps(folder / "water.in")
    _, energies, pressures = np.loadtxt(folder / "means.txt", unpack=True)
    return energies / (3 * WATERS), pressures, seconds


@check
def water_sampler(folder):
    shape = np.array([[0, 0, 0], [1, 0, 0], [np.cos(OPENING), np.sin(OPENING), 0]])
    ours = run("simulate", folder / "water", {
        "units": {"length": "angstrom", "energy": "kcal/mol"},
        "system": {"dimension": 3, "density": WATER_DENSITY, "temperature": 300,
                   "particles": 3 * WATERS, "charges": {"O": -2 * HYDROGEN, "H": HYDROGEN},
                   "molecules": {"water": {"sites": ["O", "H", "H"], "rigid": shape.tolist()}}},
        "potential": {"O-O": {"cutoff": WATER_CUTOFF, "shift": False,
                              **terms("lennard_jones", {"epsilon": EPSILON, "sigma": SIGMA})},
                      "O-H": {"terms": []}, "H-H": {"terms": []}},
        "sampling": {"sweeps": 16000, "r_max": 4, "k_max": 0.5}}, ranks=1)
    energies, pressures, seconds = lammps_water(folder / "water-lammps", shape, 9600)
    error = ours["energy_per_particle_error"]
    compare("energy a site, kcal/mol", ours["energy_per_particle"], error,
            *mean_and_error(energies))
    bars = ours["pressure_bar"] / ours["pressure"]
    compare("pressure, bar", ours["pressure_bar"], bars * ours["pressure_error"],
            *mean_and_error(pressures))
    compare_efficiency("energy", error, sampling_seconds(ours), mean_and_error(energies)[1],
                       seconds)
