# More chaotic systems, and models that are tuned by their closed loops.

tasks:
  mackey_glass:            # one variable, so each model also searches how much of its past to see
    system: mackey_glass
    mackey_glass: {train_samples: 2000, test_samples: 2000}
    circuit: {qubits: 7}
    lyapunov: {duration: 20000}
    forecast: {starts: 5}
    search: {inputs.history: [12, 8, 18, 27]}
  kuramoto_sivashinsky:    # the past stands in for the modes that POD leaves out
    system: kuramoto_sivashinsky
    kuramoto_sivashinsky: {train_samples: 2500, test_samples: 1500}
    circuit: {qubits: 8}
    lyapunov: {duration: 3000}
    forecast: {starts: 10, horizon: 200}
    search: {readout.window: [2, 1, 3]}
  equations: {system: equations}    # your own, from the top-level keys of that name

models:
  analogues: {features: {kind: identity}, readout: {kind: analogues}}
  # Tuned by their closed loops, with the same budget each
  qrc_loop: &loop
    features: {kind: qrc}
    circuit: {scaling: global, margin: 1.0, backend: numba, layers: 3}
    tuning: {strategy: descent}
    readout:
      {window: 1, washout: 35, target: delta, intercept: true, scaling: equal_norm,
       alphas: [1e-22, 1e-20, 1e-18, 1e-16, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7,
                1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10]}
    search: {circuit.span: [1.0, 0.1, 0.3, 3.0], circuit.coupling: [3.0, 0.5, 1.5]}
  esn_loop:
    <<: *loop
    features: {kind: esn}
    circuit: {}
    esn: {bias: 1.0, leak: 1.0}
    search: {esn.input_scale: [0.1, 0.01, 0.03, 0.3], esn.spectral_radius: [0.3, 0.01, 0.8]}
  polynomial_loop:
    <<: *loop
    features: {kind: polynomial}
    circuit: {}
    polynomial: {delays: 1}
    search: {polynomial.degree: [2, 3, 4]}
  analogues_loop:
    features: {kind: identity}
    tuning: {strategy: descent}
    readout: {kind: analogues, window: 1}
    search: {readout.target: [state, delta]}
