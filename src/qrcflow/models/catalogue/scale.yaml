# For hundreds of qubits: the circuit as a matrix product state, and rivals of the same size.

tasks:
  wide_attractor:          # as `attractor`, with fewer samples, since a Gram matrix has their square
    system: l96
    l96: {spinup: 1000, stride: 5, train_samples: 300, test_samples: 100, perturbation: 0.01}
    readout: {washout: 30}

models:
  esn_limit: {features: {kind: esn_limit}}
  esn_limit_equal_norm: {features: {kind: esn_limit}, readout: {scaling: equal_norm}}
  gaussian_kernel: {features: {kind: gaussian_kernel}}
  polynomial_kernel: {features: {kind: polynomial_kernel}}
  # Unscaled, it grows with K², until an ordinary α is below the Gram matrix's precision.
  polynomial_kernel_equal_norm:
    features: {kind: polynomial_kernel}
    readout: {scaling: equal_norm}
  local_gaussian: {features: {kind: identity}, readout: {kind: local}}
  local_polynomial: {features: {kind: identity}, readout: {kind: local}, local: {kernel: polynomial}}
  # Tuned, with the same budget and the same α each, which a Gram matrix has the digits for
  qrc_mps_tuned:
    features: {kind: qrc}
    circuit: {scaling: global, backend: mps, clip: false}
    readout: &validated
      {target: delta, intercept: true, scaling: equal_norm,
       alphas: &alphas [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100, 1000]}
    search:
      readout.window: &windows [1, 3, 12]     # as far back as linear_tuned sees
      circuit.span: [0.03, 0.1, 0.5, 2.0]
      circuit.layers: [1, 2]
  esn_limit_tuned:
    features: {kind: esn_limit}
    esn: {connections: 20, connections_above: 0, bias: 0.5}
    readout: *validated
    search:
      readout.window: *windows
      esn.input_scale: [0.003, 0.01, 0.03, 0.1]
      esn.spectral_radius: [0.1, 0.5]
  gaussian_kernel_tuned:
    features: {kind: gaussian_kernel}
    readout: *validated
    search: {readout.window: *windows, gaussian_kernel.length_scale: &lengths [1.0, 3.0, 10.0, 30.0]}
  polynomial_kernel_tuned:
    features: {kind: polynomial_kernel}
    readout: *validated
    search:
      readout.window: *windows
      polynomial_kernel.length_scale: *lengths
      polynomial_kernel.degree: [2, 3]
  local_gaussian_tuned:
    features: {kind: identity}
    readout: &local {kind: local, target: delta, alphas: *alphas}
    search: {readout.window: [1, 2, 3], local.length_scale: *lengths, local.neighbours: [2, 4]}
  local_polynomial_tuned:
    features: {kind: identity}
    readout: *local
    local: {kernel: polynomial, length_scale: 3.0}
    search: {readout.window: [1, 2, 3], local.degree: [2, 3], local.neighbours: [2, 4]}
