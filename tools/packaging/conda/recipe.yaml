# From the checkout: rattler-build build --recipe tools/packaging/conda --channel conda-forge
package:
  name: pairinv
  version: 0.1.0

source:
  path: ../../..

build:
  script:
    - cmake -S . -B build -G Ninja $CMAKE_ARGS -DPython_EXECUTABLE=$PYTHON
    - cmake --build build --parallel $CPU_COUNT
    - cmake --install build --strip

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - cmake >=3.20
    - ninja
  host:
    - cccl >=3.2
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
    - openmpi
    - pybind11
    - python
    - yaml-cpp
    - zlib
    # So that the versions of the libraries are those that these packages can live with.
    - h5py
    - matplotlib-base
  run:
    - h5py
    - matplotlib-base
    - numpy
    - python
    - pyyaml
    - tqdm
  ignore_run_exports:
    from_package: [cccl, gemmi, libboost-devel]  # only their headers are used

tests:
  - python:
      imports: [pairinv]
      pip_check: false
  - script:
      - pairinv guess $PREFIX/share/pairinv/inputs/hyperuniform/dyson.yaml

about:
  summary: Pair potentials, with error bands, from pair correlations and structure factors
