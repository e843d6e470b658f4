# The paper's question at up to 1,000 qubits. figures/scale.pdf shows all four studies.

studies:
  scale:
    task: l96
    sizes: &sizes [5, 8, 11, 20, 40, 100, 200, 500, 1000]
    set:
      circuit: &chain {backend: mps}
      # So sparse a network estimates the same limit, and is built sooner.
      esn: {connections: 20, connections_above: 0}
    models:
      [qrc, blind, qrc_equal_norm, esn_limit, esn_limit_equal_norm, gaussian_kernel,
       polynomial_kernel_equal_norm, local_gaussian, local_polynomial, persistence]
    accept: [washout]    # as in the paper
    metrics: [kappa_excess, teacher_mse]
    compare:
      qrc:
        [blind, esn_limit, gaussian_kernel, polynomial_kernel_equal_norm, local_gaussian,
         local_polynomial, persistence]
      qrc_equal_norm: [esn_limit_equal_norm]
    plot: scale
  scale_kernel: &kernel
    task: l96
    sizes: *sizes
    set: {circuit: *chain}
    models: [qrc]
    metrics: [kernel_overlap, narrow_span, shots_to_resolve, narrow_shots_to_resolve]
    plot: scale
  # From rest, the paper's run has set only part of a large ring in motion by its end.
  scale_kernel_attractor: {<<: *kernel, task: wide_attractor}
  scale_tuned:
    task: wide_attractor
    sizes: [5, 10, 20, 40, 100]
    models:
      [qrc_mps_tuned, esn_limit_tuned, gaussian_kernel_tuned, polynomial_kernel_tuned,
       local_gaussian_tuned, local_polynomial_tuned, linear_tuned, persistence]
    metrics: [teacher_mse]
    plot: scale
