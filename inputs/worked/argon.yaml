# Liquid argon by neutron diffraction. docs/examples.md says where to get the table.
units: {length: angstrom, energy: K}
system: {dimension: 3, density: 0.02125, temperature: 85}
target: {structure_factor: Yarnell_Sq_Ar_1973.csv}
