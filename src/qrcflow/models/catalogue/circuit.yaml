# Variations of the paper's circuit.

models:
  # The circuit with one part replaced
  qrc_amplitude: {features: {kind: qrc}, circuit: {encoding: amplitude}}
  qrc_iqp: {features: {kind: qrc}, circuit: {encoding: iqp}}
  qrc_cz: {features: {kind: qrc}, circuit: {entangler: cz}}
  qrc_z: {features: {kind: qrc}, measurement: {observables: z}}
  qrc_zz: {features: {kind: qrc}, measurement: {observables: zz}}
  qrc_leaky: {features: {kind: qrc}, measurement: {leak: 0.5}}
  # References that stay put while a study sweeps
  qrc_matched: {features: {kind: qrc}, circuit: {qubits: null}}
  qrc_full: {features: {kind: qrc}, readout: {directions: null}}
