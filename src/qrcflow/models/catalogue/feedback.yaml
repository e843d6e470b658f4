# The spin network with feedback. It is tuned as the models of memory.yaml are: a grid of 12
# points, the same readout, and as many features as `ising` and the matched ESN have.

models:
  feedback: {features: {kind: feedback}}
  feedback_tuned:
    features: {kind: feedback}
    readout:
      kind: ridge
      intercept: true
      scaling: equal_norm
      alphas: [1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1, 100]
    search: {feedback.gain: [0.5, 1.0, 1.5, 2.0], feedback.input_scale: [0.005, 0.05, 0.5]}
