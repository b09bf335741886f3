# The paper's own potential for the cloaked URL, only simulated and compared with the target.
system: {dimension: 3, density: 1, particles: 500}
target: {model: cloaked_url}
potential:
  cutoff: 3
  terms:
    - {form: long_range, alpha: 2, epsilon: 0.940}
    - {form: yukawa, epsilon: -1.57, sigma: 0.195, exponent: 0.790}
    - {form: exponential, order: 2, epsilon: 0.0910, center: 0.650, sigma: 0.292}
optimizer: {max_iterations: 0}
