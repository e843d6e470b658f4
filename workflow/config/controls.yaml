# Controls: is it the circuit that matters, or only the scale of its features?

studies:
  controls: &controls
    task: l96
    models:
      [qrc, esn, blind, qrc_equal_norm, esn_equal_norm, qrc_shuffled, qrc_unentangled,
       persistence, mean, linear, linear_tuned]
    metrics: [kappa, teacher_mse]
    compare:
      qrc: [esn, blind, qrc_shuffled, qrc_unentangled, persistence, mean, linear, linear_tuned]
      qrc_equal_norm: [esn_equal_norm]
  controls_block_a: {<<: *controls, task: swe}
  controls_block_b:
    task: swe
    set: {readout: {target: residual}}
    models:
      [qrc, esn, blind, qrc_equal_norm, esn_equal_norm, qrc_shuffled, qrc_unentangled,
       persistence, mean, linear, linear_residual_tuned, physics]
    metrics: [lead1_mse, rollout_mse]
    compare:
      qrc:
        [esn, blind, qrc_shuffled, qrc_unentangled, persistence, mean, linear,
         linear_residual_tuned, physics]
      qrc_equal_norm: [esn_equal_norm]
  diagnostics: &diagnostics
    task: l96
    models: [qrc, esn, blind, qrc_shuffled]
    metrics:
      [kappa, effective_rank, degrees_of_freedom, skill_over_blind, skill_over_persistence,
       skill_over_linear, informative, dimension_helps, directions_needed]
    plot: diagnostics
  diagnostics_attractor: {<<: *diagnostics, task: attractor, sizes: [5, 8]}
  diagnostics_working: {<<: *diagnostics, task: working, sizes: [5, 8], models: [qrc, blind]}
  forcing: &forcing
    task: l96
    sizes: [8]
    sweep: {l96.forcing: [0.5, 2.0, 4.0, 5.0, 5.5, 6.0, 7.0, 8.0, 12.0, 16.0]}
    models: [qrc, esn, qrc_equal_norm, esn_equal_norm]
    metrics: [teacher_mse, lyapunov]
    compare: {qrc: [esn], qrc_equal_norm: [esn_equal_norm]}
    plot: forcing
  forcing_attractor: {<<: *forcing, task: attractor}
