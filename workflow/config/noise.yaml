# What finite shots and noise cost.

models:
  qrc_ideal:
    features: {kind: qrc}
    measurement: {shots: null}
    noise: {depolarizing: 0.0, damping: 0.0, readout_error: 0.0}
  qrc_sampled: {features: {kind: qrc}, measurement: {shots: 100000}}

studies:
  shots:
    task: working
    sizes: [4, 6, 8, 10]
    sweep: {measurement.shots: [100, 1000, 10000, 100000, 1000000]}
    models: [qrc, qrc_ideal, persistence, linear]
    metrics: [teacher_mse]
    plot: shots
  depolarizing: &decoherence
    task: working
    sizes: [6]
    sweep: {noise.depolarizing: [0.001, 0.01, 0.1]}
    models: [qrc, qrc_sampled, qrc_ideal, persistence]
    metrics: [teacher_mse]
    compare: {qrc: [qrc_ideal], qrc_sampled: [qrc_ideal, persistence]}
  damping: {<<: *decoherence, sweep: {noise.damping: [0.001, 0.01, 0.1]}}
  readout_error: {<<: *decoherence, sweep: {noise.readout_error: [0.001, 0.01, 0.1]}}
