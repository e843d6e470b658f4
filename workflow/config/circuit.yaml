# What the circuit's dimension and its parts are worth.

studies:
  qubits:
    task: working
    sizes: [5]
    sweep: {circuit.qubits: [5, 6, 7, 8, 9, 10]}
    models: [qrc, qrc_matched, qrc_zz, linear, linear_tuned]
    metrics: [teacher_mse]
  directions:
    task: working
    sizes: [8]
    sweep: {readout.directions: [2, 4, 8, 16, 32, 64, 128, 256]}
    models: [qrc, qrc_full]
    metrics: [teacher_mse]
  parts:
    task: working
    sizes: [8]
    models:
      [qrc, qrc_amplitude, qrc_iqp, qrc_cz, qrc_unentangled, qrc_z, qrc_zz, qrc_leaky, linear,
       linear_tuned]
    metrics: [teacher_mse]
