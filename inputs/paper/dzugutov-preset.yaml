# The paper's own run, with its forms and constants. It gives no cutoff and no starting values; they
# are fitted to the HNC potential, as the paper describes.
system: {dimension: 3, density: 0.5, temperature: 1, particles: 500}
target:
  g2: dzugutov-target-run/g2.dat
  structure_factor: dzugutov-target-run/sk.dat
  particles: 500
potential:
  cutoff: 2.5
  reselect: true
  terms:
    - {form: power_law}
    - {form: exponential, order: 2, center: 0, fixed: [center], cosine: true}
    - {form: exponential, order: 4, center: 0, fixed: [center], cosine: true}
objective: {length_scale: 1}
optimizer: {preset: paper, step: 0.05, difference: 0.1, max_iterations: 300}
