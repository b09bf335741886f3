# input-run is this inversion as format version 5 finished it. That release kept the plateau of 0.985.
system: {dimension: 2, density: 0.5, temperature: 1, particles: 60}
target: {g2: {file: g2.dat}, particles: 60}
potential: {cutoff: 2.5, terms: [{form: lennard_jones}]}
optimizer: {max_sweeps: 4000}
sampling: {chains: 1}
