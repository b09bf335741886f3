# One bead for each rod of trimers.lammps, with the pressure that it printed.
system: {dimension: 3, density: 0.3, temperature: 2}
target: {trajectory: trimers.dump, pressure: 0.806, pressure_error: 0.005}
