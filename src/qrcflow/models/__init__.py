"""A reservoir with a readout: fit, roll out, tune and score."""
