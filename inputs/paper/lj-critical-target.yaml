# The 2D Lennard-Jones fluid at the critical density and 1.1 times the critical temperature.
system: {dimension: 2, density: 0.37, temperature: 0.55, particles: 500}
potential:
  cutoff: 8  # v is 2e-5 there, so the fluid is the uncut one
  terms:
    - {form: lennard_jones, epsilon: 1, sigma: 1}
sampling: {chains: 2, sweeps: 2000000, bin_width: 0.025}
seed: 101
