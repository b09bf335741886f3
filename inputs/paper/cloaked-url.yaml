# The 3D cloaked uniformly randomised lattice, averaged over directions: S ~ k^2/12.
system: {dimension: 3, density: 1, particles: 500}
target: {model: cloaked_url}
