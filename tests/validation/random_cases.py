"""Random liquids with potentials from outside the basis, and ways to spoil their data."""
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

# By dimension: densities from a gas to a dense fluid, and the particles of the small and large box.
DENSITIES = {1: (0.1, 0.65), 2: (0.1, 0.68), 3: (0.1, 0.8)}
SMALL_BOX = {1: 100, 2: 160, 3: 256}
LARGE_BOX = {1: 300, 2: 600, 3: 864}
CLEAN = ("both", "g2")
SPOILED = ("structure", "histogram", "transform", "structure", "transform and structure")


def random_potential(random, size):
    """A table of r and v in kT: a wall, a well, a ripple and a smooth end."""
    r = np.linspace(0.7, random.uniform(1.9, 2.6), 800)
    core, steepness = random.uniform(0.1, 0.3), random.uniform(7, 11)
    wall = ((1 - core) / (r - core)) ** steepness
    well = -random.uniform(0.1, 0.6) / np.cosh((r - random.uniform(1.05, 1.3))
                                               / random.uniform(0.15, 0.35))
    ripple = random.uniform(-0.15, 0.2) / (1 + ((r - random.uniform(1.4, 1.8))
                                                / random.uniform(0.1, 0.25)) ** 2)
    end = np.cos(np.pi / 2 * np.clip((r - r[-1]) / 0.5 + 1, 0, 1)) ** 2
    return size * r, (wall + well + ripple) * end


@dataclass
class Case:
    """Even numbers are clean and odd ones spoiled. Every seventh is a mixture."""
    number: int

    def __post_init__(self):
        self.random = np.random.default_rng(self.number)
        self.is_spoiled = self.number % 2 == 1
        kinds = SPOILED if self.is_spoiled else CLEAN
        self.kind = kinds[self.number // 2 % len(kinds)]
        dimension = int(self.random.choice([1, 2, 3], p=[0.2, 0.3, 0.5]))
        self.system = {"dimension": dimension, "temperature": 1,
                       "density": round(self.random.uniform(*DENSITIES[dimension]), 3)}
        sizes = {"": 1}
        if self.number % 7 == 0:
            self.system["species"] = {"A": 0.5, "B": 0.5}
            self.kind = "histogram" if self.is_spoiled else self.kind
            own = {"A": 1, "B": self.random.uniform(0.8, 0.95)}
            sizes = {f"{a}-{b}": (own[a] + own[b]) / 2
                     for a, b in combinations_with_replacement(own, 2)}
        self.potentials = {pair: random_potential(self.random, size)
                           for pair, size in sizes.items()}
        # A diffraction pattern comes from a large sample.
        box = SMALL_BOX if self.kind in (*CLEAN, "histogram") else LARGE_BOX
        self.particles = box[dimension]


def waves(x, dimension):
    """The mean of cos(k.r) over directions, at x = k r."""
    if dimension == 2:
        return np.cos(x[..., None] * np.cos((np.arange(160) + 0.5) * np.pi / 320)).mean(-1)
    return np.cos(x) if dimension == 1 else np.sinc(x / np.pi)


def surface(x, dimension):
    return (2, 2 * np.pi, 4 * np.pi)[dimension - 1] * x ** (dimension - 1)


def smooth_structure(simulation, k):
    """S at k: measured in the box at small k, and the transform of its g2 beyond."""
    dimension = simulation["dimension"]
    r, g2 = simulation.table("g2")[:2]
    shells, direct, error = simulation.table("sk")
    width = r[1] - r[0]
    h = (g2 / (1 - direct[0] / simulation["particles"]) - 1) * np.cos(
        np.pi / 2 * np.clip(3 * r / r[-1] - 2, 0, 1)) ** 2
    transform = 1 + simulation["density"] * width * (
        waves(np.outer(k, r), dimension) @ (h * surface(r, dimension))
        / np.sinc(k * width / 2 / np.pi))
    small = k < 3
    return (np.where(small, np.interp(k, shells, direct), transform),
            np.where(small, np.interp(k, shells, error), 0))


def diffraction_pattern(simulation, random):
    """k, S and its error, with a scale, a background, a resolution and counting noise."""
    fine = np.arange(0.01, 42, 0.04)
    exact, own_error = smooth_structure(simulation, fine)
    k = np.arange(random.uniform(0.6, 1.1), random.uniform(26, 40), 0.1)
    kernel = np.exp(-0.5 * ((k[:, None] - fine) / random.uniform(0.02, 0.08)) ** 2)
    blurred = kernel @ exact / kernel.sum(1)
    background = random.uniform(-0.015, 0.015) / (1 + (k / random.uniform(8, 20)) ** 2)
    counting = random.uniform(0.001, 0.004) * np.sqrt(blurred + 0.2)
    pattern = 1 + random.uniform(0.96, 1.04) * (blurred - 1) + background
    error = np.hypot(counting, np.interp(k, fine, own_error))
    return k, pattern + random.normal(0, counting), error


def transform_of(k, structure, system, random):
    """r and g2, perhaps under Lorch's window."""
    dimension = system["dimension"]
    below = np.arange(k[0] - 0.1, 0.05, -0.1)[::-1]
    weights = np.diff(np.r_[0, np.r_[below, k] + 0.05])
    k, excess = np.r_[below, k], np.r_[np.full(len(below), structure[0]), structure] - 1
    excess *= np.sinc(k / k[-1]) if random.random() < 0.3 else 1
    r = np.arange(random.choice([0.02, 0.7]), 12, 0.02)
    return r, 1 + waves(np.outer(r, k), dimension) @ (excess * surface(k, dimension) * weights) / (
        system["density"] * (2 * np.pi) ** dimension)


def spoiled_target(case, simulation):
    """The `target` section. The inversion is told nothing of the flaws."""
    def saved(name, *columns):
        np.savetxt(simulation.folder / name, np.transpose(columns), fmt="%.6f")
        return str(simulation.folder / name)

    random = np.random.default_rng([case.number, 1])
    if case.kind == "histogram":
        # Perhaps normalised by N(N - 1) and labelled by an edge; without errors, and without N.
        shift, by_others = random.choice([-0.5, 0, 0.5]), random.random() < 0.7
        files = {}
        for pair in case.potentials:
            r, g2 = simulation.table("-".join(filter(None, ["g2", pair])))[:2]
            alike = {"": case.particles, "A-B": np.inf}.get(pair, case.particles / 2)
            files[pair] = saved(f"histogram{pair}.dat", r + shift * (r[1] - r[0]),
                                g2 / (1 - by_others / alike))
        return {"g2": files.get("", files)}
    k, structure, error = diffraction_pattern(simulation, random)
    target = {}
    if "structure" in case.kind:
        target["structure_factor"] = saved("pattern.dat", k, structure, error)
    if "transform" in case.kind:
        target["g2"] = saved("transform.dat", *transform_of(k, structure, case.system, random))
    return target
