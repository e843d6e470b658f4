# Classifying rows and sequences. The size is the number of qubits, and of principal components.

tasks:
  digits: &digits
    system: digits
    inputs: {steps: 1}     # so that a reservoir with memory starts afresh for each image
    circuit: {scaling: global, backend: numba, clip: false}
    readout:
      {window: 1, intercept: true, scaling: equal_norm,
       alphas: [1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100]}
  digit_lines:             # whole sequences: the readout sees the features of all 8 steps
    <<: *digits
    digits: {by_line: true}
    inputs: {steps: 8, pooling: 8}

models:
  # Tuned alike: a grid of 4 points each, and the task's ridge on one column for each class
  qrc_classifier: {features: {kind: qrc}, search: {circuit.span: [0.1, 0.3, 1.0, 3.0]}}
  fourier_classifier:
    features: {kind: fourier}
    search: {fourier.length_scale: [0.25, 0.5, 1.0, 2.0]}
  gaussian_classifier:
    features: {kind: gaussian_kernel}
    readout: {alphas: [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100]}  # a Gram matrix resolves no less
    search: {gaussian_kernel.length_scale: [0.25, 0.5, 1.0, 2.0]}
