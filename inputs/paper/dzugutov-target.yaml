# The Dzugutov liquid with the paper's A; the literature has 5.82.
system: {dimension: 3, density: 0.5, temperature: 1, particles: 500}
potential:
  terms:
    - {form: dzugutov, A: 5.92}
sampling: {chains: 2, sweeps: 500000, bin_width: 0.025}
seed: 101
