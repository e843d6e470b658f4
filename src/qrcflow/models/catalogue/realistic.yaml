# Short, coarsely sampled series, and the models that compete on them (docs/realistic.md).

tasks:
  ikeda:
    system: ikeda
    circuit: &six_qubits {qubits: 6}
    forecast: {starts: 20, horizon: 5}
  pendulum:
    system: pendulum
    circuit: *six_qubits
    forecast: {starts: 20, horizon: 5}
  lorenz63_coarse:         # samples 0.1 apart
    system: lorenz63
    lorenz63: {dt: 0.02, stride: 5, train_samples: 1000, test_samples: 500}
    circuit: *six_qubits
    forecast: {starts: 20, horizon: 15}
  l96_coarse:
    system: l96
    l96: {sizes: [5], dt: 0.02, stride: 5, spinup: 2000, train_samples: 1000, test_samples: 500,
          perturbation: 0.01}
    circuit: *six_qubits
    forecast: {starts: 20, horizon: 15}

models:                    # each search starts at its first values
  qrc_realistic: &qrc
    features: {kind: qrc}
    circuit: {scaling: global, backend: numba, clip: false}
    tuning: &descent {strategy: descent}
    readout: &readout
      window: 1
      washout: 20
      intercept: true
      scaling: equal_norm
      alphas: [1e-20, 1e-17, 1e-14, 1e-12, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2,
               0.1, 1, 10, 100]
    search:
      circuit.span: [2.0, 0.25, 0.5, 1.0, 4.0, 8.0]
      inputs.history: &histories [null, 3, 6]
      readout.window: &windows [1, 2, 3]
      circuit.layers: [2, 1, 3]
      readout.target: &targets [state, delta]
  qrc_shots_realistic: {<<: *qrc, measurement: &shots {shots: 10000}}
  ising_realistic: &ising
    features: {kind: ising}
    tuning: *descent
    readout: *readout
    search:
      ising.time: [2.0, 0.5, 1.0, 4.0, 8.0, 16.0]
      ising.span: [1.0, 0.2, 0.5]
      readout.window: *windows
      ising.field: [1.0, 0.3, 3.0]
      readout.target: *targets
  ising_shots_realistic: {<<: *ising, measurement: *shots}
  esn_realistic:
    features: {kind: esn}
    inputs: {range: [-1, 1]}
    esn: {bias: 1.0, leak: 1.0}
    tuning: *descent
    readout: *readout
    search:
      esn.input_scale: [1.0, 0.1, 0.3, 2.0, 4.0, 8.0]
      esn.spectral_radius: [0.1, 0.001, 0.4, 0.8]
      readout.window: *windows
      readout.target: *targets
  fourier_realistic:
    features: {kind: fourier}
    tuning: *descent
    readout: *readout
    search:
      fourier.length_scale: [1.0, 0.125, 0.25, 0.5, 2.0, 4.0, 8.0]
      inputs.history: *histories
      readout.window: *windows
      readout.target: *targets
  polynomial_realistic:
    features: {kind: polynomial}
    polynomial: {delays: 1}
    tuning: {<<: *descent, widest: 256}
    readout: *readout
    search:
      polynomial.degree: [3, 2, 4, 5, 7, 10]
      inputs.history: *histories
      readout.window: [1, 2]
      readout.target: *targets
  linear_realistic:
    features: {kind: identity}
    tuning: *descent
    readout: *readout
    search: {readout.window: [1, 2, 3, 5, 8, 12, 20], readout.target: *targets}
