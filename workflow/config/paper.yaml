# The paper's own sweeps. docs/configuration.md has the keys.

studies:
  conditioning:
    task: l96
    models: [qrc, esn]
    metrics: [kappa]
    plot: conditioning
    accept: &no_washout [washout]    # The paper trains its ESN from the first state on.
  l96:
    task: l96
    models: [qrc, esn, persistence, persistence_held]
    metrics: [teacher_mse]
    accept: *no_washout
  block_a:
    task: swe
    models: [qrc, esn, persistence]
    metrics: [teacher_mse, rollout_mse]
    accept: *no_washout
  block_b:
    accept: *no_washout
    task: swe
    set: {readout: {target: residual}}
    models: [qrc, esn, physics]
    metrics: [lead1_mse, rollout_mse]
  training_time: {task: l96, models: [qrc], metrics: [fit_seconds]}
  training_time_swe: {task: swe, models: [qrc], metrics: [fit_seconds]}
  sensitivity:
    accept: *no_washout
    task: l96
    sizes: [8]
    sweep: {circuit.layers: [1, 2, 3], readout.window: [3, 5, 7], readout.alpha: [0.1, 1.0, 10.0]}
    models: [qrc, esn]
    metrics: [teacher_mse]
