# Free fermions in 1D, the Dyson gas: the exact answer is beta v = -2 ln r.
system: {dimension: 1, density: 1}
target: {model: dyson}
