# The reservoirs that are built on `HamiltonianReservoir`, against rivals that are tuned alike.

studies:
  feedback:
    task: narma
    models: [feedback_tuned, matched_esn_tuned, delays_tuned, delay_products_tuned]
    metrics: [nmse]
  rydberg:
    task: digits
    sizes: [8]
    set: {fourier.width: 288}  # as many features as eight atoms have
    models: [rydberg_classifier, spins_classifier, linear, fourier_classifier, gaussian_classifier]
    metrics: [accuracy]
