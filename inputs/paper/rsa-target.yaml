# Random sequential addition of unit disks up to a packing fraction of 0.534.
system: {dimension: 2, density: 0.67990992, particles: 10000}
potential:
  terms:
    - {form: hard_core, sigma: 1}
sampling: {process: rsa, chains: 2, sweeps: 1000, bin_width: 0.025}
seed: 101
