# DOLFINx from conda-forge. `make setup` uses this where micromamba, mamba or conda is present, and
# then adds the rest with pip.
name: spall-fenics
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13
  - fenics-dolfinx=0.11
  - petsc=*=*real*
  - libblas=*=*openblas  # BLIS can fall back to slow kernels on a recent processor
  - mpich
  - pip
