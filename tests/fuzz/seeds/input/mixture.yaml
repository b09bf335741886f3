soft: &soft {cutoff: 2.5, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}
units: {length: um, energy: kT}
system: {dimension: 3, density: 0.5, temperature: 298, particles: 500, species: {A: 0.8, B: 0.2}}
potential:
  A-A: *soft
  A-B: {<<: *soft, cutoff: 2}
  B-B:
    terms:
      - {form: hard_core, sigma: 0.8}
sampling: {sweeps: 200}
walltime: "1-02:03"
