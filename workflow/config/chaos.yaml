# More chaotic systems, and the climate of long closed loops.

studies:
  mackey_glass: &chaos
    task: mackey_glass
    models: [qrc_loop, esn_loop, polynomial_loop, analogues_loop]
    metrics: [valid_time, teacher_mse, lyapunov]
  kuramoto_sivashinsky: {<<: *chaos, task: kuramoto_sivashinsky}
  climate:
    task: lorenz63
    set: {lorenz63: {test_samples: 7000}}
    models: [qrc, esn, polynomial, linear]
    metrics:
      [distribution_distance, spectrum_distance, lyapunov_error, exponent_1, exponent_2, exponent_3]
    plot: climate
