# Controls: is it the circuit that matters, or only the scale of its features?

models:
  blind: {features: {kind: blind}}
  qrc_equal_norm: {features: {kind: qrc}, readout: {scaling: equal_norm}}
  esn_equal_norm: {features: {kind: esn}, readout: {scaling: equal_norm}}
  qrc_shuffled: {features: {kind: qrc}, readout: {shuffle: true}}
  qrc_unentangled: {features: {kind: qrc}, circuit: {entangler: none}}
  mean: {features: {kind: identity}, readout: {kind: mean, target: state}}
