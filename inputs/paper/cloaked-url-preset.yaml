# The paper's own run, with its forms and constants. It gives no cutoff and no starting values; they
# are fitted to the HNC potential, as the paper describes.
system: {dimension: 3, density: 1, particles: 500}
target: {model: cloaked_url}
potential:
  cutoff: 3
  reselect: true
  terms:
    - {form: long_range, alpha: 2}
    - {form: yukawa, center: 0, fixed: [center]}
    - {form: exponential, order: 2}
optimizer: {preset: paper, step: 2, difference: 0.05}
