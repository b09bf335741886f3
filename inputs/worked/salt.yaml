# Molten NaCl from two neutron patterns. They are made up: see their headers.
units: {length: angstrom, energy: eV}
system:
  dimension: 3
  density: 0.0293
  temperature: 1400
  particles: 512
  species: {Na: 0.5, Cl: 0.5}
  charges: {Na: 1, Cl: -1}
target:
  total_scattering:
    - {file: salt-natural.dat, radiation: neutron}
    - {file: salt-37.dat, radiation: neutron, lengths: {Cl: 37Cl}}
