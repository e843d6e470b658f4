# The circuit without noise, and with finite shots.

models:
  qrc_ideal:
    features: {kind: qrc}
    measurement: {shots: null}
    noise: {depolarizing: 0.0, damping: 0.0, readout_error: 0.0}
  qrc_sampled: {features: {kind: qrc}, measurement: {shots: 100000}}
