system: {dimension: 1, density: 1}
states:
  - {name: a, target: {model: dyson}}
  - {name: b, system: {density: 0.5}, target: {model: gaussian, pressure: 1, pressure_error: 0.1}}
potential:
  cutoff: 3
  terms:
    - {form: exponential, order: 2, epsilon: 1, bounds: {sigma: [0.1, 2]}}
    - {form: spline, knots: [0.5, 1, 2, 3]}
objective: {r_max: 5}
optimizer: {method: bfgs, max_sweeps: 1000}
seed: 3
