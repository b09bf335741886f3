# Three beads for each molecule of hexane.lammps. docs/molecule-trajectories.md has the commands.
units: {length: angstrom, energy: kcal/mol}
system:
  dimension: 3
  density: 0.013717
  temperature: 300
  molecules:
    hexane:
      sites: [A, B, A]
      bonds: {b: [[1, 2], [2, 3]]}
      angles: {a: [[1, 2, 3]]}
target:
  trajectory:
    file: hexane.dump
    topology: hexane.data
    mapping: {hexane: [[1, 2], [3, 4], [5, 6]]}
