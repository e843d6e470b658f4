# The paper's own tasks and models.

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
