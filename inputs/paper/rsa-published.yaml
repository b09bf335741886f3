# The paper's own potential for RSA, only simulated and compared with the target.
system: {dimension: 2, density: 0.67990992, particles: 500}
target:
  g2: rsa-target-run/g2.dat
  structure_factor: rsa-target-run/sk.dat
  particles: 10000
potential:
  cutoff: 6
  terms:
    - {form: hard_core, sigma: 1}
    - {form: gamma, epsilon: -1.200e62, sigma: 0.0200}
    - {form: gamma, epsilon: -7.610, sigma: 0.214}
    - {form: gamma, epsilon: 0.05790, sigma: 0.697, cos_length: 0.0912, phase: 1.918}
    - {form: gamma, epsilon: 0.3947, sigma: 0.697, cos_length: 0.190, phase: 1.329}
    - {form: gamma, epsilon: 0.5765, sigma: 0.697, cos_length: 0.223, phase: 0.5056}
    - {form: gamma, epsilon: -0.2232, sigma: 0.697, cos_length: 0.213, phase: 1.352}
    - {form: gamma, epsilon: 0.5458, sigma: 0.697, cos_length: 0.292, phase: 4.395}
objective: {length_scale: 1}
optimizer: {max_iterations: 0}
