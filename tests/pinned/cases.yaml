# Inputs whose results at commit 9cf8a79 are in results.yaml. Paths are relative to tests/formats.
guess:
  both: {system: &fluid {dimension: 2, density: 0.5, particles: 60},
         target: {g2: version-1/g2.dat, structure_factor: version-1/sk.dat, particles: 60}}
  g2: {system: *fluid, target: {g2: version-1/g2.dat, particles: 60}}
  structure-factor: {system: *fluid, target: {structure_factor: version-1/sk.dat, particles: 60}}
  mixture:
    system: &mixture {dimension: 2, density: 0.5, particles: 60, species: {A: 0.5, B: 0.5}}
    target:
      g2: &partials {A-A: version-2/g2-A-A.dat, A-B: version-2/g2-A-B.dat, B-B: version-2/g2-B-B.dat}
      particles: 60
  ginibre: {system: {dimension: 2, density: 1}, target: {model: ginibre}}
  unit-step: {system: {dimension: 3, density: 0.2}, target: {model: unit_step}}
  square-url: {system: {dimension: 2, density: 1}, target: {model: cloaked_url}, anisotropy: {order: 4}}
invert:
  fluid:
    system: *fluid
    target: {g2: version-1/g2.dat, structure_factor: version-1/sk.dat, particles: 60}
    potential: {cutoff: 2.5, terms: [{form: power_law, exponent: 10}, {form: power_law}]}
    optimizer: {max_sweeps: 40000}
  pressure:
    system: *mixture
    target: {g2: *partials, particles: 60, pressure: 0.65}
    potential: {cutoff: 2.5, A-A: &open {terms: [{form: lennard_jones}]}, A-B: *open, B-B: *open}
    optimizer: {max_sweeps: 40000}
