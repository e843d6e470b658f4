# The paper's own tasks, models and studies, with its sweeps. docs/configuration.md has the keys.

tasks:
  l96: {system: l96}
  swe:
    system: swe
    circuit: {scaling: global}
    readout: {target: delta}
    forecast: {closed_loop: true, skip: 1}

models:
  qrc: {features: {kind: qrc}}
  esn: {features: {kind: esn}}
  persistence: {features: {kind: identity}, readout: {kind: zero, target: delta}}
  persistence_held: {features: {kind: identity}, readout: {kind: last, target: state}}
  physics: {features: {kind: identity}, readout: {kind: zero, target: residual}}

studies:
  conditioning: {task: l96, models: [qrc, esn], metrics: [kappa], plot: conditioning}
  l96: {task: l96, models: [qrc, esn, persistence, persistence_held], metrics: [teacher_mse]}
  block_a: {task: swe, models: [qrc, esn, persistence], metrics: [teacher_mse, rollout_mse]}
  block_b:
    task: swe
    set: {readout: {target: residual}}
    models: [qrc, esn, physics]
    metrics: [lead1_mse, rollout_mse]
  training_time: {task: l96, models: [qrc], metrics: [fit_seconds]}
  training_time_swe: {task: swe, models: [qrc], metrics: [fit_seconds]}
  sensitivity:
    task: l96
    sizes: [8]
    sweep: {circuit.layers: [1, 2, 3], readout.window: [3, 5, 7], readout.alpha: [0.1, 1.0, 10.0]}
    models: [qrc, esn]
    metrics: [teacher_mse]
