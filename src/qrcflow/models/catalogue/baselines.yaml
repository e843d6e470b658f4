# Tasks that a reservoir can forecast, and the classical models that it has to beat there.

tasks:
  attractor: &attractor    # the paper's 50 samples are mostly the transient; these are not
    system: l96
    l96: {spinup: 3000, stride: 5, train_samples: 1000, test_samples: 500, perturbation: 0.01}
  working:                 # the same, with a circuit and a readout that can forecast it
    <<: *attractor
    # Double precision and no clipping, as the classical models have.
    circuit: {scaling: global, span: 1.0, backend: numba, clip: false}
    readout: &validated
      window: 3
      target: delta
      intercept: true
      scaling: equal_norm
      alphas: [1e-21, 1e-19, 1e-17, 1e-15, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6,
               1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100, 1000]
  lorenz63: &flow          # noiseless flows, where a tiny α keeps a closed loop valid for long
    system: lorenz63
    circuit: {qubits: 7, layers: 4, coupling: 1.0, backend: numba, scaling: global, span: 0.3,
              margin: 0.5}
    esn: {spectral_radius: 0.0, input_scale: 0.01, leak: 1.0, bias: 0.5}  # memoryless, as the QRC
    polynomial: {degree: 5, delays: 1}
    readout: {<<: *validated, window: 1, alphas: [1e-28, 1e-24, 1e-20, 1e-16, 1e-12, 1e-8, 1e-4]}
  rossler: {<<: *flow, system: rossler}
  henon: {<<: *flow, system: henon}

models:
  linear: {features: {kind: identity}}
  fourier: {features: {kind: fourier}}
  polynomial: {features: {kind: polynomial}}
  mlp: {features: {kind: identity}, readout: {kind: mlp}}
  # Tuned, with the same budget each
  qrc_tuned:
    features: {kind: qrc}
    circuit: {scaling: global, backend: numba, clip: false}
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
  linear_residual_tuned:   # for Block B
    features: {kind: identity}
    readout: {<<: *validated, target: residual}
    search: {readout.window: [1, 2, 3, 5, 8, 12]}
  fourier_tuned:
    features: {kind: fourier}
    readout: *validated
    search: {<<: *readout_search, fourier.length_scale: [1.0, 3.0, 10.0, 30.0]}
  polynomial_tuned:
    features: {kind: polynomial}
    readout: *validated
    search: {<<: *readout_search, polynomial.degree: [2, 3], polynomial.delays: [1, 2]}
  polynomial_high_tuned:   # higher degrees, in one sample
    features: {kind: polynomial}
    polynomial: {delays: 1}
    readout: *validated
    search: {<<: *readout_search, polynomial.degree: [2, 3, 4, 5]}
  mlp_tuned:
    features: {kind: identity}
    readout: {<<: *validated, kind: mlp}
    search: {<<: *readout_search, mlp.decay: [0.01, 0.1, 1.0, 10.0]}
