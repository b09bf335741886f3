# All that builds, runs and tests pairinv, without root. tools/setup creates it where apt is of no use.
name: pairinv
channels: [conda-forge, nodefaults]
dependencies:
  # The program and the library
  - c-compiler
  - cxx-compiler
  - cmake >=3.20
  - ninja
  - openmpi
  - cccl >=3.2  # for Philox, in place of Random123
  - cereal
  - cli11
  - eigen >=3.4
  - fast_float
  - fftw
  - fmt
  - gemmi >=0.5.7
  - hdf5
  - icu
  - libboost-devel
  - libhwy
  - yaml-cpp
  - zlib
  # The Python package
  - python >=3.9
  - pip
  - pybind11
  - scikit-build-core >=0.10
  - h5py
  - matplotlib-base
  - numpy
  - pyyaml
  - tqdm
  # What it can work with
  - ase
  - gsd
  - mdanalysis
  - mpi4py
  # The tests
  - benchmark
  - ccache
  - gmock
  - gtest
  - ipykernel
  - jsonschema
  - lammps * cpu*
  - nbclient
  - pytest
