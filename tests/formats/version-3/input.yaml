# input-run is this inversion as format version 3 wrote it, stopped after it took up the energy.
system: {dimension: 2, density: 0.5, particles: 60}
states:
  - name: pure
    system: {species: {A: 1}}
    target: {g2: pure.dat, particles: 60, energy_per_particle: -1.25, energy_error: 0.02}
  - name: mixed
    system: {species: {A: 0.5, B: 0.5}}
    target: {g2: {A-A: g2-A-A.dat, A-B: g2-A-B.dat, B-B: g2-B-B.dat}, particles: 60}
potential:
  cutoff: 2.5
  A-A: &tied {terms: [{form: power_law, exponent: 11, tied: {exponent: wall}}, {form: power_law, exponent: 6, fixed: [exponent]}]}
  A-B: {terms: [{form: lennard_jones}]}
  B-B: *tied
optimizer: {max_sweeps: 10000}
sampling: {chains: 2}
