"""Targets that depend on the direction."""
import numpy as np

from harness import Run, hard_ellipses, lennard_jones, pairinv, run, write_xyz
from scorecard import check, figure

URL = {"system": {"dimension": 2, "density": 1}, "target": {"model": "cloaked_url"}}


def true_energy(r, angular):
    """Lennard-Jones whose attraction is a quarter stronger or weaker by direction."""
    def bare(at):
        return 4 * at ** -12.0 - (4 + angular) * at ** -6.0
    return np.where(r < 2.5, bare(r) - bare(2.5), 0)


def recover(folder, system, harmonic, of_theta):
    angular = [{"harmonic": harmonic,
                "terms": [{"form": "power_law", "epsilon": -1, "exponent": 6}]}]
    made = folder.with_name(folder.name + "-target")
    target = Run(made) if (made / "summary.yaml").exists() else run("simulate", made, {
        "system": system, "potential": lennard_jones(angular=angular), "seed": 1000,
        "sampling": {"sweeps": 200_000_000 // system["particles"]}})
    result = run("invert", folder, {"system": system, "target": target.as_target(maps=True)})

    # The two maps have the same directions, and other radii.
    g2_map, found = target.table("g2-map"), result.table("potential-map")
    radii, r = np.unique(g2_map[0]), np.unique(found[0])
    g2 = g2_map[system["dimension"]].reshape(len(radii), -1)
    sampled = np.array([np.interp(r, radii, ray) for ray in g2.T]).T.ravel() > 0.1
    assert r[-1] > 2.4 or abs(true_energy(r[-1], 1)) < 0.05 * system["temperature"]
    gap = (found[-1] - true_energy(found[0], of_theta(found[1])))[sampled]
    figure("potential error", np.abs(gap).max() / system["temperature"], at_most=0.05,
           remark=f"symmetry {result['symmetry']}")
    figure("minutes", result["wall_seconds"] / 60, at_most=20)


@check
def cos_two_theta(folder):
    recover(folder / "cos2", {"dimension": 2, "density": 0.5, "temperature": 1, "particles": 500},
            "cos2", lambda theta: np.cos(2 * theta))


@check
def quadrupolar(folder):
    recover(folder / "y20", {"dimension": 3, "density": 0.5, "temperature": 1.6, "particles": 500},
            "Y20", lambda theta: 1.5 * np.cos(theta) ** 2 - 0.5)


@check
def ellipses(folder):
    aspect, tilt, density = 2, np.radians(30), 0.5
    frames, side = hard_ellipses(aspect, tilt, density, particles=196, replicas=100, samples=40)
    write_xyz(folder / "ellipses.xyz", frames, side)
    pairinv("measure", folder / "ellipses.xyz", "--anisotropic",
            "--output", folder / "ellipses-target")
    result = run("invert", folder / "ellipses", {
        "system": {"dimension": 2, "density": density},
        "target": Run(folder / "ellipses-target").as_target(maps=True)})
    figure("error of the aspect ratio, %", 100 * abs(result["aspect_ratio"] / aspect - 1),
           at_most=2)
    x, y = np.linalg.eigh(result["potential"]["ellipsoid"])[1][:, -1]
    figure("error of the tilt, degrees", np.degrees(abs(np.arctan(y / x) - tilt)))
    figure("diameter of the same area", result["potential"]["terms"][0]["sigma"])
    v = result.table("potential-map")[-1]
    figure("largest energy outside the core", np.abs(v[np.isfinite(v)]).max())
    figure("minutes", result["wall_seconds"] / 60, at_most=20)


@check
def square_url(folder):
    """Every error is that against the target with its directions."""
    square = run("invert", folder / "url-square", {**URL, "anisotropy": True})
    figure("minutes", square["wall_seconds"] / 60, at_most=20, remark=square["symmetry"])
    isotropic = run("invert", folder / "url-isotropic", {**URL, "anisotropy": {"order": 0}})
    averaged = run("invert", folder / "url-averaged", URL)
    tried = run("invert", folder / "url-averaged-tried", {
        **URL, "anisotropy": True, "potential": averaged["potential"],
        "optimizer": {"max_iterations": 0}}, codes=(4,))
    for name, result in (("an isotropic fit", isotropic), ("the fit to the mean", tried)):
        figure(f"l2 error of {name}", result["l2_error"],
               remark=f"noise {result['l2_error_noise_floor']:.2g}")
    figure("l2 error with the square symmetry", square["l2_error"],
           at_most=min(isotropic["l2_error"], tried["l2_error"]),
           remark=f"noise {square['l2_error_noise_floor']:.2g}")
