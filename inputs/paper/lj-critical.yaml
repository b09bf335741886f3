# Inverts the statistics that lj-critical-target.yaml makes, in the paper's box and length unit.
system: {dimension: 2, density: 0.37, temperature: 0.55, particles: 500}
target:
  g2: lj-critical-target-run/g2.dat
  structure_factor: lj-critical-target-run/sk.dat
  particles: 500
objective: {length_scale: 1}
