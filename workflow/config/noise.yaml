# What finite shots and noise cost.

studies:
  shots:
    task: working
    sizes: [5, 6, 8, 10]
    sweep:
      measurement.shots: [100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000]
    models: [qrc, qrc_ideal, persistence, linear, linear_tuned]
    metrics: [teacher_mse]
    plot: shots
  shots_tuned:             # the circuit's settings are chosen anew for each number of shots
    task: attractor
    sizes: [6]
    # With shots, few points of the grid are any good, and random draws often miss them all.
    set: {tuning: {strategy: descent, horizon: 1, budget: 24}}
    sweep: {measurement.shots: [10000, 100000, 1000000, 10000000, 100000000, 1000000000]}
    models: [qrc_tuned, linear_tuned]
    metrics: [teacher_mse]
  depolarizing: &decoherence
    task: working
    sizes: [6]
    sweep: {noise.depolarizing: [0.001, 0.01, 0.1]}
    models: [qrc, qrc_sampled, qrc_ideal, persistence, linear_tuned]
    metrics: [teacher_mse]
    compare: {qrc: [qrc_ideal], qrc_sampled: [qrc_ideal, persistence, linear_tuned]}
  damping: {<<: *decoherence, sweep: {noise.damping: [0.001, 0.01, 0.1]}}
  readout_error: {<<: *decoherence, sweep: {noise.readout_error: [0.001, 0.01, 0.1]}}
