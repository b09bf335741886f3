# The Ginibre plasma: the exact answer is beta v = -2 ln r.
system: {dimension: 2, density: 1}
target: {model: ginibre}
