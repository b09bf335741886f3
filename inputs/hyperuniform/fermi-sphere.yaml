# Free fermions in 2D: S ~ k, so beta v tends to sqrt(pi) / (2 r).
system: {dimension: 2, density: 1}
target: {model: fermi_sphere}
