# input-run is this inversion as format version 2 wrote it, stopped after it took up the pressure.
system: {dimension: 2, density: 0.5, particles: 60, species: {A: 0.5, B: 0.5}}
target: {g2: {A-A: g2-A-A.dat, A-B: g2-A-B.dat, B-B: g2-B-B.dat}, particles: 60, pressure: 0.65}
potential:
  cutoff: 2.5
  A-A: {terms: [{form: lennard_jones}]}
  A-B: {terms: [{form: lennard_jones}]}
  B-B: {terms: [{form: lennard_jones}]}
optimizer: {max_sweeps: 40000}
sampling: {chains: 2}
