# Makes the target of example.yaml: a Lennard-Jones liquid.
system: {dimension: 3, density: 0.7, temperature: 1.2, particles: 400}
potential:
  cutoff: 2.5
  terms:
    - {form: lennard_jones, epsilon: 1, sigma: 1}
sampling: {chains: 2, sweeps: 40000}
