// The Python scripts that run an export. Each is the common start and then its program's part.

#pragma once

namespace pairinv {

inline constexpr const char* script_start = R"py(# Runs the tables that pairinv wrote beside it.
"""`python THIS_FILE STEPS` prints the first energy, runs, and writes a trajectory."""
import json
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
STEM = Path(__file__).name[:-len(".run.py")]
MODEL = json.loads((HERE / (STEM + ".system")).read_bytes().split(b"\n", 1)[1]
                   .decode(errors="surrogateescape"))
STEPS = int(sys.argv[1]) if len(sys.argv) > 1 else 20000
EVERY = max(STEPS // 200, 1)
SIDE, TIME_STEP = MODEL["side"], MODEL["time_step"]
FRICTION = 1 / (200 * TIME_STEP)
POSITIONS = np.array(MODEL["positions"], dtype=float)  # each molecule is in one piece

SPECIES, LINKS, EXCLUDED, CONSTRAINTS = [], [], [], []
for kind in MODEL["molecules"]:
    for _ in range(kind["count"]):
        first = len(SPECIES)
        SPECIES += kind["species"]
        LINKS += [(term, [first + site for site in sites]) for term, sites in kind["links"]]
        EXCLUDED += [(first + a, first + b) for a, b in kind["excluded"]]
        CONSTRAINTS += [(first + a, first + b, length) for (a, b), length in kind["constraints"]]


def columns(term):
    with open(HERE / term["file"], errors="replace") as file:
        return np.loadtxt(file, unpack=True)

)py";

inline constexpr const char* hoomd_script = R"py(
import hoomd  # noqa: E402

names, dimension = MODEL["species"], MODEL["dimension"]
state = hoomd.Snapshot()
if state.communicator.rank == 0:
    state.configuration.box = [SIDE, SIDE, SIDE if dimension == 3 else 0, 0, 0, 0]
    state.particles.N, state.particles.types = len(SPECIES), names
    state.particles.typeid[:] = SPECIES
    state.particles.mass[:] = MODEL["mass"]
    state.particles.image[:] = np.floor(POSITIONS / SIDE)
    state.particles.position[:, :dimension] = (POSITIONS % SIDE - SIDE / 2)[:, :dimension]
    if MODEL["charges"]:
        state.particles.charge[:] = np.take(MODEL["charges"], SPECIES)
    for coordinate in ("bond", "angle", "dihedral"):
        terms = [i for i, term in enumerate(MODEL["bonded"]) if term["coordinate"] == coordinate]
        own = [(terms.index(term), sites) for term, sites in LINKS if term in terms]
        section = getattr(state, coordinate + "s")
        section.N, section.types = len(own), [MODEL["bonded"][term]["name"] for term in terms]
        if own:
            section.typeid[:], section.group[:] = zip(*own)
    # Special pairs without a force are a list of exclusions, which suits any topology.
    if EXCLUDED:
        state.pairs.N, state.pairs.types = len(EXCLUDED), ["excluded"]
        state.pairs.group[:] = EXCLUDED
    if CONSTRAINTS:
        state.constraints.N = len(CONSTRAINTS)
        state.constraints.group[:] = [one[:2] for one in CONSTRAINTS]
        state.constraints.value[:] = [one[2] for one in CONSTRAINTS]

neighbours = hoomd.md.nlist.Cell(0.3 * MODEL["spacing"], exclusions=["special_pair"])
pairs = hoomd.md.pair.Table(neighbours)
for term in MODEL["pairs"]:
    r, U, F = columns(term)
    key = tuple(names[one] for one in term["species"])
    pairs.params[key], pairs.r_cut[key] = dict(r_min=r[0], U=U, F=F), term["cutoff"]
tables = {}
for term in MODEL["bonded"]:
    x, U, F = columns(term)
    coordinate = term["coordinate"]
    if coordinate not in tables:
        tables[coordinate] = getattr(hoomd.md, coordinate).Table(len(x))
    tables[coordinate].params[term["name"]] = (
        dict(r_min=x[0], r_max=x[-1], U=U, F=F) if coordinate == "bond" else dict(U=U, tau=F))
forces = [pairs, *tables.values()]
if MODEL["charges"]:
    mesh = 2 ** int(np.ceil(np.log2(3 * SIDE / MODEL["spacing"])))
    forces += hoomd.md.long_range.pppm.make_pppm_coulomb_forces(
        neighbours, (mesh,) * 3, order=6, r_cut=min(3 * MODEL["spacing"], 0.4 * SIDE))

everything = hoomd.filter.All()
bath = hoomd.md.methods.Langevin(everything, MODEL["kT"], default_gamma=MODEL["mass"] * FRICTION)
simulation = hoomd.Simulation(hoomd.device.auto_select(), seed=1)
simulation.create_state_from_snapshot(state)
simulation.state.thermalize_particle_momenta(everything, MODEL["kT"])
simulation.operations.integrator = hoomd.md.Integrator(
    TIME_STEP, forces=forces, methods=[bath],
    constraints=[hoomd.md.constrain.Distance()] if CONSTRAINTS else [])
simulation.run(0)
print("first energy:", sum(force.energy for force in forces))
trajectory = hoomd.write.GSD(EVERY, str(HERE / (STEM + ".gsd")), mode="wb",
                             dynamic=["property", "particles/image"])
simulation.operations.writers.append(trajectory)
simulation.run(STEPS)
trajectory.flush()
print("last energy:", sum(force.energy for force in forces))
)py";

inline constexpr const char* openmm_script = R"py(
import openmm  # noqa: E402
from openmm import app, unit  # noqa: E402

GAS_CONSTANT, COULOMB_CONSTANT = 0.00831446261815324, 138.935457644
system, topology = openmm.System(), app.Topology()
system.setDefaultPeriodicBoxVectors(*(SIDE * np.eye(3)))
residue = topology.addResidue("all", topology.addChain())
for one in SPECIES:
    system.addParticle(MODEL["mass"])
    topology.addAtom(MODEL["species"][one], None, residue)
topology.setUnitCellDimensions([SIDE] * 3)
for constraint in CONSTRAINTS:
    system.addConstraint(*constraint)

cutoff = max(term["cutoff"] for term in MODEL["pairs"])
if MODEL["charges"]:
    cutoff = max(cutoff, min(3 * MODEL["spacing"], 0.45 * SIDE))
    coulomb = openmm.NonbondedForce()
    coulomb.setNonbondedMethod(coulomb.PME)
    coulomb.setCutoffDistance(cutoff)
    coulomb.setEwaldErrorTolerance(1e-5)
    for one in SPECIES:
        coulomb.addParticle(MODEL["charges"][one] / COULOMB_CONSTANT ** 0.5, 1, 0)
    for a, b in EXCLUDED:
        coulomb.addException(a, b, 0, 1, 0)
    system.addForce(coulomb)

# A table is zero beyond its own cutoff.
pairs = openmm.CustomNonbondedForce("+".join(
    "delta(min(s1,s2)-{})*delta(max(s1,s2)-{})*table{}(r)".format(*term["species"], number)
    for number, term in enumerate(MODEL["pairs"])))
for number, term in enumerate(MODEL["pairs"]):
    r, U, _ = columns(term)
    pairs.addTabulatedFunction(f"table{number}", openmm.Continuous1DFunction(U, r[0], r[-1]))
pairs.addPerParticleParameter("s")
pairs.setNonbondedMethod(pairs.CutoffPeriodic)
pairs.setCutoffDistance(cutoff)
for one in SPECIES:
    pairs.addParticle([one])
for a, b in EXCLUDED:
    pairs.addExclusion(a, b)
system.addForce(pairs)

for number, term in enumerate(MODEL["bonded"]):
    x, U, F = columns(term)
    # A bond beyond its table would break, so its potential goes on as a straight line.
    count, energy = {
        "bond": (2, f"table(min(d,{x[-1]}))+({-F[-1]})*max(d-{x[-1]},0); d=distance(p1,p2)"),
        "angle": (3, "table(angle(p1,p2,p3))"),
        "dihedral": (4, "table(dihedral(p1,p2,p3,p4))")}[term["coordinate"]]
    force = openmm.CustomCompoundBondForce(count, energy)
    force.addTabulatedFunction("table", openmm.Continuous1DFunction(U, x[0], x[-1], count == 4))
    for sites in (sites for own, sites in LINKS if own == number):
        force.addBond(sites)
    system.addForce(force)

temperature = MODEL["kT"] / GAS_CONSTANT
simulation = app.Simulation(topology, system,
                            openmm.LangevinMiddleIntegrator(temperature, FRICTION, TIME_STEP))
simulation.context.setPositions(POSITIONS)
simulation.context.setVelocitiesToTemperature(temperature)


def potential_energy():
    found = simulation.context.getState(getEnergy=True).getPotentialEnergy()
    return found.value_in_unit(unit.kilojoule_per_mole)


print("first energy:", potential_energy())
simulation.reporters.append(
    app.DCDReporter(str(HERE / (STEM + ".dcd")), EVERY, enforcePeriodicBox=False))
simulation.step(STEPS)
print("last energy:", potential_energy())
)py";

}  // namespace pairinv
