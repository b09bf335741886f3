"""The sampler against published values. A difference is given in combined standard errors."""
import numpy as np

from harness import lennard_jones, run
from scorecard import check, figure


def compare(name, value, error, reference, reference_error):
    figure(name, abs(value - reference) / np.hypot(error, reference_error), at_most=3,
           remark=f"{value:.6g} +- {error:.2g} against {reference:.6g} +- {reference_error:.2g}")


@check
def nist(folder):
    # Only the first state is quoted with errors; the second borrows them, and the gas's are set to
    # a part in 3000.
    for temperature, density, energy, pressure, errors in (
            (0.85, 0.776, -5.5121, 0.0068, (5e-4, 1.8e-3)),
            (0.9, 0.82, -5.7456, 0.824, (5e-4, 1.8e-3)),
            (0.9, 0.009, -0.08994, 0.007636, (3e-5, 2.5e-6))):
        result = run("simulate", folder / f"nist-{density}", {
            "system": {"dimension": 3, "density": density, "temperature": temperature,
                       "particles": 500},
            "potential": lennard_jones(3, shift=False), "sampling": {"sweeps": 100000}})
        compare(f"U/N at density {density}", result["energy_per_particle"] + result["energy_tail"],
                result["energy_per_particle_error"], energy, errors[0])
        compare(f"p at density {density}", result["pressure"] + result["pressure_tail"],
                result["pressure_error"], pressure, errors[1])


@check
def hard_spheres(folder):
    for density, pressure in ((0.5, 1.6345), (0.7, 4.0085)):
        result = run("simulate", folder / f"spheres-{density}", {
            "system": {"dimension": 3, "density": density, "particles": 4000},
            "potential": {"terms": [{"form": "hard_core", "sigma": 1}]},
            "sampling": {"sweeps": 10000, "r_max": 2, "k_max": 1}})
        compare(f"beta p at density {density}", result["pressure"], result["pressure_error"],
                pressure, pressure / result["particles"])


@check
def plasma(folder):
    # With the Wigner-Seitz radius as the unit, the amplitude is the coupling. The fit is for large
    # N; a box lowers the energy by about 1/N, and the fit is quoted to four digits.
    for coupling, energy in ((1, -0.5718), (10, -7.998), (40, -34.26)):
        result = run("simulate", folder / f"plasma-{coupling}", {
            "system": {"dimension": 3, "density": 3 / (4 * np.pi), "particles": 512},
            "potential": {"terms": [{"form": "long_range", "alpha": 2, "epsilon": coupling}]},
            "sampling": {"sweeps": 6000}})
        compare(f"U/NkT at coupling {coupling}", result["energy_per_particle"],
                result["energy_per_particle_error"], energy, np.hypot(0.5 / 512, 1e-4 * energy))
