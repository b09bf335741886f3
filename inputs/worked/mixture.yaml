# Three pair potentials from the partials that mixture-target.yaml makes.
system: {dimension: 3, density: 0.7, temperature: 2, species: {A: 0.5, B: 0.5}}
target:
  particles: 500
  g2:
    A-A: mixture-target-run/g2-A-A.dat
    A-B: mixture-target-run/g2-A-B.dat
    B-B: mixture-target-run/g2-B-B.dat
optimizer: {gradient: fluctuation, max_sweeps: 60000}
