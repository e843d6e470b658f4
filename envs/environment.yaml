# For `snakemake --sdm conda`, or `conda env create -f envs/environment.yaml`.
name: qrcflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
      - cftime>=1.6
      - charset-normalizer>=3.3
      - cirq-core>=1.5
      - h5py>=3.11
      - jsonschema>=4.20
      - matplotlib>=3.9
      - netcdf4>=1.7
      - numba>=0.61
      - numpy>=2.0
      - openpyxl>=3.1
      - pandas>=2.2
      - pydantic>=2.11
      - pygments>=2.18
      - pyyaml>=6.0
      - qsimcirq==0.22.1
      - scikit-learn>=1.6
      - scipy>=1.16
      - snakemake>=9.27,<9.28
      - snakemake-executor-plugin-cluster-generic>=1.0
      - snakemake-executor-plugin-slurm>=2.0
      - threadpoolctl>=3.5
