# More chaotic systems, and the climate of long closed loops.

models:
  analogues: {features: {kind: identity}, readout: {kind: analogues}}
