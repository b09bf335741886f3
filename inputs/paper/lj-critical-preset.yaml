# The paper's own run, with its forms, starting values and constants. It gives no cutoff.
system: {dimension: 2, density: 0.37, temperature: 0.55, particles: 500}
target:
  g2: lj-critical-target-run/g2.dat
  structure_factor: lj-critical-target-run/sk.dat
  particles: 500
potential:
  cutoff: 8
  reselect: true
  terms:
    - {form: power_law, epsilon: 3.90, exponent: 11.51}
    - {form: power_law, epsilon: -3.88, exponent: 6, fixed: [exponent]}
objective: {length_scale: 1}
optimizer: {preset: paper, step: 1, difference: 0.1}
