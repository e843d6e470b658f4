# The quantum reservoir against classical models, untuned and tuned.

studies:
  baselines: &baselines
    task: l96
    sizes: [8]
    models:
      [qrc, esn, linear, fourier, polynomial, mlp, qrc_tuned, esn_tuned, linear_tuned,
       fourier_tuned, polynomial_tuned, polynomial_high_tuned, mlp_tuned, persistence]
    metrics: [teacher_mse]
    compare:
      qrc: [esn, linear, fourier, polynomial, mlp, persistence]
      qrc_tuned:
        [esn_tuned, linear_tuned, fourier_tuned, polynomial_tuned, polynomial_high_tuned,
         mlp_tuned, persistence]
  baselines_attractor: {<<: *baselines, task: attractor}
  tuned_sizes:
    task: attractor
    sizes: [5, 6, 8, 10]
    models: &tuned
      [qrc_tuned, esn_tuned, fourier_tuned, polynomial_tuned, polynomial_high_tuned, linear_tuned]
    metrics: [teacher_mse]
  tuned_qubits:
    task: attractor
    sizes: [5]
    sweep: {circuit.qubits: [5, 6, 8, 10]}
    models: *tuned
    metrics: [teacher_mse]
  # Other systems
  lorenz63: &valid_time
    task: lorenz63
    models: [qrc, esn, polynomial, linear, linear_tuned]
    metrics: [valid_time, teacher_mse]
  rossler: {<<: *valid_time, task: rossler}
  henon: {<<: *valid_time, task: henon}
  digits:
    task: digits
    models: [qrc_classifier, linear, fourier_classifier, gaussian_classifier]
    metrics: [accuracy, balanced_accuracy]
