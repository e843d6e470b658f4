# The settings that people turn most, at their defaults. docs/settings.md lists all the others, and
# any of those can be added here. Only the results that depend on a change are rebuilt.

seeds: [0, 1, 2, 3, 4, 5, 6, 7]  # each draws a reservoir, and a shallow-water initial state
variant: default                 # the variant that `paper`, `studies` and `verdict` build
memory_limit_gb: null            # larger jobs are refused; null is this machine's memory

circuit:
  layers: 2
  coupling: 0.5            # c, in the phase RZ(c φ) after each entangling gate
  ring: false              # also entangle the last qubit with the first
  backend: qsim            # qsim | numba | cirq
  qubits: null             # q; null is one per component. Matched models have 2^q features
  encoding: ry             # ry | amplitude | iqp

measurement:
  shots: null              # runs per circuit; null is exact

esn:
  spectral_radius: 0.9
  input_scale: 0.1
  leak: 0.3
  density: 0.1

readout:
  window: 5
  alpha: 1.0

l96:
  sizes: [5, 6, 7, 8, 9, 10, 11]
  forcing: 8.0

swe:
  grid: 64
  modes: [5, 6, 7, 8]      # K, the POD coefficients that are forecast

# Your own data (docs/your-data.md) ----------------------------------------------------------------

data: null                 # a file for `forecast` or `compare`
reservoir: null            # FILE.py:NAME or FILE.qasm, for `compare` (docs/compare.md)
datasets: {}               # name → {path: FILE}, with any key of `dataset` or docs/data-files.md

dataset:                   # what holds for each unless it says otherwise
  train: 0.7               # the first rows, as a share or a count; the rest are the test
  horizon: 100             # steps to forecast past the end
  models: [qrc, esn, linear, analogues, persistence]

# Named overrides ----------------------------------------------------------------------------------
# A result's settings are the above, overlaid in turn by its variant, its task, its study's `set`
# and `sweep`, and its model. Our tasks and models are in src/qrcflow/models/catalogue/, and our
# studies in workflow/config/. Add yours here under `tasks`, `models` and `studies`
# (docs/configuration.md).

variants:
  published:               # the runs behind the paper's numbers (docs/paper.md)
    circuit: {coupling: 0.0}
    swe: {grid: 48, correction: truncated, mode_signs: [-1, 1, 1, -1, -1, 1, -1, 1]}
  literal:                 # the paper's text, also where the defaults follow those runs
    swe: {pod_source: training, initial_seed: 0}
    tasks: {swe: {circuit: {margin: 0.0}, forecast: {burn_in: window}}}
  large:
    l96: {sizes: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]}
    esn: {connections: 5}
