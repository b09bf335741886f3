# Makes the partial g2 of a mixture of large and small Lennard-Jones particles.
system: {dimension: 3, density: 0.7, temperature: 2, particles: 500, species: {A: 0.5, B: 0.5}}
potential:
  cutoff: 2.5
  A-A: {terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}
  A-B: {terms: [{form: lennard_jones, epsilon: 1.5, sigma: 0.8}]}
  B-B: {terms: [{form: lennard_jones, epsilon: 0.5, sigma: 0.88}]}
sampling: {sweeps: 20000}
