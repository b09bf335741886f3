# Inverts the statistics that rsa-target.yaml makes, in the paper's box and length unit.
system: {dimension: 2, density: 0.67990992, temperature: 1, particles: 500}
target:
  g2: rsa-target-run/g2.dat
  structure_factor: rsa-target-run/sk.dat
  particles: 10000
objective: {length_scale: 1}
