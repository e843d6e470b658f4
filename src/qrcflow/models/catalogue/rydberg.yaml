# Rydberg atoms, and the classical spins that are their control.

models:
  rydberg: {features: {kind: rydberg}}
  classical_spins: {features: {kind: rydberg}, rydberg: {classical: true}}
  # Tuned as the models of classification.yaml are: four scales of the input each
  rydberg_classifier: &tuned
    features: {kind: rydberg}
    search: {rydberg.span: [0.125, 0.25, 0.5, 1.0]}
  spins_classifier: {<<: *tuned, rydberg: {classical: true}}
