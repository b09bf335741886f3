# Inverts the statistics that dzugutov-target.yaml makes, in the paper's box and length unit.
system: {dimension: 3, density: 0.5, temperature: 1, particles: 500}
target:
  g2: dzugutov-target-run/g2.dat
  structure_factor: dzugutov-target-run/sk.dat
  particles: 500
objective: {length_scale: 1}
