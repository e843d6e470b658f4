# Rydberg atoms, and the classical spins that are their control.

models:
  rydberg: {features: {kind: rydberg}}
  classical_spins: {features: {kind: rydberg}, rydberg: {classical: true}}
  # Tuned as the models of classification.yaml are: four scales of the input each
  rydberg_classifier: &tuned
    features: {kind: rydberg}
    # Small detunings give nearly linear features, which need a weaker penalty than the task's.
    readout: {alphas: [1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1, 100]}
    search: {rydberg.span: [0.016, 0.0625, 0.25, 1.0]}
  spins_classifier:
    <<: *tuned
    rydberg: {classical: true}
    search: {rydberg.span: [0.004, 0.016, 0.0625, 0.25]}
