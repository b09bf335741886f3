# The paper's own run, with its forms and constants. It gives no cutoff and no starting values; they
# are fitted to the HNC potential, as the paper describes. Its two oscillating terms share one sigma,
# but the preset takes no ties.
system: {dimension: 2, density: 0.67990992, temperature: 1, particles: 500}
target:
  g2: rsa-target-run/g2.dat
  structure_factor: rsa-target-run/sk.dat
  particles: 10000
potential:
  cutoff: 6
  reselect: true
  families: [gamma]
  terms:
    - {form: hard_core, sigma: 1, fixed: true}
    - {form: gamma}
    - {form: gamma, cosine: true}
    - {form: gamma, cosine: true}
objective: {length_scale: 1}
optimizer: {preset: paper, step: 0.5, difference: 0.1, max_iterations: 300}
