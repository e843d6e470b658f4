# A device's counts as a model (docs/hardware.md). `counts.path` names them.

models:
  device: {features: {kind: counts}}
