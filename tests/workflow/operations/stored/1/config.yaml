# Every setting of qrcflow, with its default. Edit a value here, or overlay it with
# `--configfile FILE` or `--config`: only the results that depend on it are rebuilt.

seeds: [0, 1, 2, 3, 4, 5, 6, 7]  # each draws a reservoir, and a shallow-water initial state
variant: default                 # the variant that `paper`, `studies` and `verdict` build
memory_limit_gb: null            # larger jobs are refused; null is this machine's memory

# Reservoirs ---------------------------------------------------------------------------------------

features:
  kind: qrc                # qrc | esn | blind | identity | fourier | polynomial; set by `models`

circuit:
  layers: 2
  coupling: 0.5            # c, in the phase RZ(c φ) after each entangling gate
  ring: false              # also entangle the last qubit with the first
  backend: qsim            # qsim | numba | cirq
  qubits: null             # q; null is one per component. Matched models have 2^q features
  order: null              # π, the component of each qubit, repeated as needed; null is 0, 1, …
  encoding: ry             # ry | amplitude | iqp
  entangler: cnot          # cnot | cz | none
  scaling: per_state       # per_state | global: how a state becomes angles
  span: 6.283185307179586  # the angles cover [0, span]
  margin: 0.1              # global scaling widens the training range by this share on each side

measurement:
  observables: probabilities  # probabilities | z | zz (Z and ZZ expectation values)
  shots: null                 # runs per circuit; null is exact
  leak: 1.0                   # below 1, m ← (1 − leak) m + leak f gives the features a memory

noise:
  depolarizing: 0.0        # on every qubit, after the encoding and after each layer
  damping: 0.0             # amplitude damping, at the same places
  readout_error: 0.0       # the chance that a measured bit flips

esn:
  spectral_radius: 0.9
  input_scale: 0.1
  leak: 0.3
  density: 0.1
  bias: 0.0                # each unit's bias is uniform within ± this
  connections: null        # per unit, in place of `density`, for networks larger than…
  connections_above: 2048  # …this many units

fourier: {length_scale: 1.0}
polynomial: {degree: 2, delays: 2}

# Readout and forecasts ----------------------------------------------------------------------------

readout:
  window: 5
  alpha: 1.0
  kind: ridge              # ridge | mlp | zero | mean | last
  target: state            # state | delta | residual (of the linear core; shallow water only)
  alphas: null             # if a list, α is chosen from it on the last training rows
  validation: 0.2          # the share of the training rows that such choices are judged on
  intercept: false
  scaling: none            # none | equal_norm (RMS row norm √w) | standard (unit variance each)
  directions: null         # read only this many principal directions of the features
  shuffle: false           # a control: shuffle the training features in time

mlp: {iterations: 150, decay: 0.01}

forecast:
  closed_loop: false       # also feed the predictions back, through the whole test
  skip: 0                  # first test samples left out of the teacher-forced error

tuning: {budget: 12}       # settings that each tuned model may try, each at every α of `alphas`
search: {}                 # dotted key → values to try; set by `models`

# Systems ------------------------------------------------------------------------------------------

system: l96                # l96 | swe | lorenz63 | rossler; set by `tasks`

l96:
  sizes: [5, 6, 7, 8, 9, 10, 11]
  forcing: 8.0
  dt: 0.01
  spinup: 0                # steps before the first sample
  train_samples: 50        # spread evenly over `train_steps`
  test_samples: 20         # spread evenly over the `test_steps` after them
  train_steps: 300
  test_steps: 100
  stride: null             # if set, a sample every so many steps instead
  perturbation: 0.0        # above 0, each seed has its own start, this far from the common one

lorenz63:
  {sigma: 10.0, rho: 28.0, beta: 2.6666666666666665, dt: 0.01, spinup: 2000, stride: 1,
   train_samples: 3000, test_samples: 4000, perturbation: 1.0}

rossler:
  {a: 0.2, b: 0.2, c: 5.7, dt: 0.02, spinup: 10000, stride: 5,
   train_samples: 3000, test_samples: 4000, perturbation: 0.1}

lyapunov: {duration: 300.0}  # model time over which the exponent is averaged

swe:
  grid: 64
  modes: [5, 6, 7, 8]      # K, the POD coefficients that are forecast
  correction: additive     # additive | truncated: what Block B keeps of the corrected field
  mode_signs: null         # factors of ±1 for the first modes
  snapshots: 301
  train_snapshots: 210
  pod_seed: 999            # POD is fitted on a run of its own
  pod_snapshots: 201
  pod_modes: 32            # modes that are stored; at least the largest of `modes`
  length: 1.0e+6           # m
  depth: 100.0             # m
  amplitude: 3.0           # m, the standard deviation of the initial surface
  gravity: 9.81            # m/s²
  coriolis: 1.0e-4         # 1/s
  viscosity: 1.0e+7        # m⁴/s
  cfl: 0.3                 # dt = cfl · cell width / wave speed
  interval: 7200.0         # s between snapshots

# Your own data (docs/your-data.md) ----------------------------------------------------------------

data: null                 # a file for `snakemake forecast`; its results are named after it
datasets: {}               # name → {path: FILE}, with any key of `dataset` or docs/data-files.md

dataset:                   # what holds for each unless it says otherwise
  train: 0.7               # the first rows, as a share or a count; the rest are the test
  horizon: 100             # steps to forecast past the end
  models: [qrc, esn, linear, persistence]
  model: null              # the one that forecasts; null is the best of `models` in validation
  features: null           # a file of features measured elsewhere, scored as model `measured`
  reservoir: null          # yours, as module:name or file.py:name, scored as model `custom`
  # Null or empty leaves these to qrcflow.Forecaster (docs/library.md).
  level: null              # the share of values that the band should hold
  budget: null             # settings that each model may try
  modes: null              # POD modes to keep
  settings: {}             # dotted key → a value, or a list to choose from

# Named overrides ----------------------------------------------------------------------------------
# A result's settings are the above, overlaid in turn by its variant, its task, its study's `set`
# and `sweep`, and its model.

variants:
  published:               # the runs behind the paper's numbers; the defaults follow its text
    circuit: {coupling: 0.0}
    swe: {grid: 48, correction: truncated, mode_signs: [-1, 1, 1, -1, -1, 1, -1, 1]}
  large:
    l96: {sizes: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]}
    esn: {connections: 5}

tasks:
  l96: {system: l96}
  swe:
    system: swe
    circuit: {scaling: global}
    readout: {target: delta}
    forecast: {closed_loop: true, skip: 1}
  attractor: &attractor    # the paper's 50 samples are mostly the transient; these are not
    system: l96
    l96: {spinup: 3000, stride: 5, train_samples: 1000, test_samples: 500, perturbation: 0.01}
  working:                 # the same, with a circuit and a readout that can forecast it
    <<: *attractor
    circuit: {scaling: global, span: 1.0}
    readout: &validated
      window: 3
      target: delta
      intercept: true
      scaling: equal_norm
      alphas: [1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1,
               10, 100, 1000]
  lorenz63: &flow          # noiseless flows, where a tiny α keeps a closed loop valid for long
    system: lorenz63
    circuit: {qubits: 7, layers: 4, coupling: 1.0, backend: numba, scaling: global, span: 0.3,
              margin: 0.5}
    esn: {spectral_radius: 0.0, input_scale: 0.01, leak: 1.0, bias: 0.5}  # memoryless, as the QRC
    polynomial: {degree: 5, delays: 1}
    readout: {<<: *validated, window: 1, alphas: [1e-28, 1e-24, 1e-20, 1e-16, 1e-12, 1e-8, 1e-4]}
  rossler: {<<: *flow, system: rossler}

models:
  qrc: {features: {kind: qrc}}
  esn: {features: {kind: esn}}
  # Controls
  blind: {features: {kind: blind}}
  qrc_equal_norm: {features: {kind: qrc}, readout: {scaling: equal_norm}}
  esn_equal_norm: {features: {kind: esn}, readout: {scaling: equal_norm}}
  qrc_shuffled: {features: {kind: qrc}, readout: {shuffle: true}}
  qrc_unentangled: {features: {kind: qrc}, circuit: {entangler: none}}
  persistence: {features: {kind: identity}, readout: {kind: zero, target: delta}}
  persistence_held: {features: {kind: identity}, readout: {kind: last, target: state}}
  mean: {features: {kind: identity}, readout: {kind: mean, target: state}}
  physics: {features: {kind: identity}, readout: {kind: zero, target: residual}}
  # Baselines
  linear: {features: {kind: identity}}
  fourier: {features: {kind: fourier}}
  polynomial: {features: {kind: polynomial}}
  mlp: {features: {kind: identity}, readout: {kind: mlp}}
  # Tuned, with the same budget each
  qrc_tuned:
    features: {kind: qrc}
    circuit: {scaling: global}
    readout: *validated
    search:
      <<: &readout_search {readout.window: [1, 2, 3, 5], readout.target: [state, delta]}
      circuit.span: [0.1, 0.3, 1.0, 3.0]
      circuit.layers: [1, 2, 3]
  esn_tuned:
    features: {kind: esn}
    esn: {bias: 0.5}
    readout: *validated
    search:
      <<: *readout_search
      esn.input_scale: [0.003, 0.01, 0.03, 0.1]
      esn.spectral_radius: [0.1, 0.5, 0.9]
      esn.leak: [0.3, 1.0]
  linear_tuned:
    features: {kind: identity}
    readout: *validated
    search: {<<: *readout_search, readout.window: [1, 2, 3, 5, 8, 12]}
  fourier_tuned:
    features: {kind: fourier}
    readout: *validated
    search: {<<: *readout_search, fourier.length_scale: [1.0, 3.0, 10.0, 30.0]}
  polynomial_tuned:
    features: {kind: polynomial}
    readout: *validated
    search: {<<: *readout_search, polynomial.degree: [2, 3], polynomial.delays: [1, 2]}
  mlp_tuned:
    features: {kind: identity}
    readout: {<<: *validated, kind: mlp}
    search: {<<: *readout_search, mlp.decay: [0.01, 0.1, 1.0, 10.0]}
  # The circuit with one part replaced
  qrc_amplitude: {features: {kind: qrc}, circuit: {encoding: amplitude}}
  qrc_iqp: {features: {kind: qrc}, circuit: {encoding: iqp}}
  qrc_cz: {features: {kind: qrc}, circuit: {entangler: cz}}
  qrc_z: {features: {kind: qrc}, measurement: {observables: z}}
  qrc_zz: {features: {kind: qrc}, measurement: {observables: zz}}
  qrc_leaky: {features: {kind: qrc}, measurement: {leak: 0.5}}
  # References that stay put while a study sweeps
  qrc_matched: {features: {kind: qrc}, circuit: {qubits: null}}
  qrc_full: {features: {kind: qrc}, readout: {directions: null}}
  qrc_ideal:
    features: {kind: qrc}
    measurement: {shots: null}
    noise: {depolarizing: 0.0, damping: 0.0, readout_error: 0.0}
  qrc_sampled: {features: {kind: qrc}, measurement: {shots: 100000}}

# A study scores `models` on a `task` at each of `sizes` (by default the system's) and at each point
# of `sweep`. `compare` names the pairs to test (by default the first model against the others).
studies:
  # The paper
  conditioning: {task: l96, models: [qrc, esn], metrics: [kappa], plot: conditioning}
  l96: {task: l96, models: [qrc, esn, persistence, persistence_held], metrics: [teacher_mse]}
  block_a: {task: swe, models: [qrc, esn, persistence], metrics: [teacher_mse, rollout_mse]}
  block_b:
    task: swe
    set: &block_b {readout: {target: residual}}
    models: [qrc, esn, physics]
    metrics: [lead1_mse, rollout_mse]
  # Controls
  controls: &controls
    task: l96
    models:
      [qrc, esn, blind, qrc_equal_norm, esn_equal_norm, qrc_shuffled, qrc_unentangled,
       persistence, mean, linear]
    metrics: [kappa, teacher_mse]
    compare:
      qrc: [esn, blind, qrc_shuffled, qrc_unentangled, persistence, mean, linear]
      qrc_equal_norm: [esn_equal_norm]
  controls_block_a: {<<: *controls, task: swe}
  controls_block_b:
    task: swe
    set: *block_b
    models:
      [qrc, esn, blind, qrc_equal_norm, esn_equal_norm, qrc_shuffled, qrc_unentangled,
       persistence, mean, linear, physics]
    metrics: [lead1_mse, rollout_mse]
    compare:
      qrc: [esn, blind, qrc_shuffled, qrc_unentangled, persistence, mean, linear, physics]
      qrc_equal_norm: [esn_equal_norm]
  diagnostics: &diagnostics
    task: l96
    models: [qrc, esn, blind, qrc_shuffled]
    metrics:
      [kappa, effective_rank, degrees_of_freedom, skill_over_blind, skill_over_persistence,
       informative]
    plot: diagnostics
  diagnostics_attractor: {<<: *diagnostics, task: attractor, sizes: [5, 8]}
  # Baselines
  baselines: &baselines
    task: l96
    sizes: [8]
    models:
      [qrc, esn, linear, fourier, polynomial, mlp, qrc_tuned, esn_tuned, linear_tuned,
       fourier_tuned, polynomial_tuned, mlp_tuned, persistence]
    metrics: [teacher_mse]
    compare:
      qrc: [esn, linear, fourier, polynomial, mlp, persistence]
      qrc_tuned: [esn_tuned, linear_tuned, fourier_tuned, polynomial_tuned, mlp_tuned, persistence]
  baselines_attractor: {<<: *baselines, task: attractor}
  # Other systems
  lorenz63: &valid_time
    task: lorenz63
    models: [qrc, esn, polynomial, linear]
    metrics: [valid_time, teacher_mse]
  rossler: {<<: *valid_time, task: rossler}
  # Dimension
  qubits:
    task: working
    sizes: [5]
    sweep: {circuit.qubits: [5, 6, 7, 8, 9, 10]}
    models: [qrc, qrc_matched, qrc_zz, linear]
    metrics: [teacher_mse]
  directions:
    task: working
    sizes: [8]
    sweep: {readout.directions: [2, 4, 8, 16, 32, 64, 128, 256]}
    models: [qrc, qrc_full]
    metrics: [teacher_mse]
  # Hardware
  shots:
    task: working
    sizes: [4, 6, 8, 10]
    sweep: {measurement.shots: [100, 1000, 10000, 100000, 1000000]}
    models: [qrc, qrc_ideal, persistence, linear]
    metrics: [teacher_mse]
    plot: shots
  depolarizing: &decoherence
    task: working
    sizes: [6]
    sweep: {noise.depolarizing: [0.001, 0.01, 0.1]}
    models: [qrc, qrc_sampled, qrc_ideal, persistence]
    metrics: [teacher_mse]
    compare: {qrc: [qrc_ideal], qrc_sampled: [qrc_ideal, persistence]}
  damping: {<<: *decoherence, sweep: {noise.damping: [0.001, 0.01, 0.1]}}
  readout_error: {<<: *decoherence, sweep: {noise.readout_error: [0.001, 0.01, 0.1]}}
  # Sweeps
  forcing: &forcing
    task: l96
    sizes: [8]
    sweep: {l96.forcing: [0.5, 2.0, 4.0, 5.0, 5.5, 6.0, 7.0, 8.0, 12.0, 16.0]}
    models: [qrc, esn, qrc_equal_norm, esn_equal_norm]
    metrics: [teacher_mse, lyapunov]
    compare: {qrc: [esn], qrc_equal_norm: [esn_equal_norm]}
    plot: forcing
  forcing_attractor: {<<: *forcing, task: attractor}
  sensitivity:
    task: l96
    sizes: [8]
    sweep: {circuit.layers: [1, 2, 3], readout.window: [3, 5, 7], readout.alpha: [0.1, 1.0, 10.0]}
    models: [qrc, esn]
    metrics: [teacher_mse]
  parts:
    task: working
    sizes: [8]
    models:
      [qrc, qrc_amplitude, qrc_iqp, qrc_cz, qrc_unentangled, qrc_z, qrc_zz, qrc_leaky, linear]
    metrics: [teacher_mse]
