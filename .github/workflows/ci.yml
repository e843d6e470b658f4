name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # As root, for the Slurm daemons. sudo would otherwise lose the chosen Python.
      - run: sudo env "PYTHON=$(command -v python)" "LD_LIBRARY_PATH=$LD_LIBRARY_PATH" bash .ci/run
