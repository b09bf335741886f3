# Finds the potential behind the pair statistics that example-target.yaml makes.
system: {dimension: 3, density: 0.7, temperature: 1.2}
target:
  g2: example-target-run/g2.dat
  structure_factor: example-target-run/sk.dat
  particles: 400
seed: 2
