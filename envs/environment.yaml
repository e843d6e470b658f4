# For `conda env create -f envs/environment.yaml`. It repeats the dependencies of pyproject.toml.
name: qrcflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
      - annotated-types>=0.7
      - cftime>=1.6.4
      - charset-normalizer>=3.3
      - cirq-core>=1.5
      - h5py>=3.12
      - llvmlite
      - matplotlib>=3.9
      - netcdf4>=1.7; sys_platform != 'darwin'
      - netcdf4>=1.7,<1.7.5; sys_platform == 'darwin' and (platform_machine != 'arm64' or '22.' not in platform_release)
      - numba>=0.61
      - numba<0.63; sys_platform == 'darwin' and platform_machine == 'x86_64'
      - numpy>=2.0
      - openpyxl>=3.1
      - pandas>=2.2
      - ply>=3.11
      - pydantic>=2.11
      - pygments>=2.18
      - pypdfium2>=5
      - python-calamine>=0.11
      - pyyaml>=6.0
      - qsimcirq==0.22.1; (sys_platform == 'linux' and platform_machine == 'x86_64') or (sys_platform == 'darwin' and platform_machine == 'arm64' and '22.' not in platform_release) or platform_machine == 'AMD64'
      - scikit-learn>=1.6
      - scipy>=1.16
      - snakemake>=9.27,<9.28
      - snakemake-executor-plugin-cluster-generic>=1.0
      - snakemake-executor-plugin-slurm>=2.6.1
      - threadpoolctl>=3.5
