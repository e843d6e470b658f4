# Handwritten digits, by their first 8 principal components.

studies:
  digits:
    task: digits
    models: [qrc_classifier, fourier_classifier, gaussian_classifier, linear]
    metrics: [accuracy, balanced_accuracy]
