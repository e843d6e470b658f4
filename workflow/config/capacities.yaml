# The paper's question, put to every reservoir: how many of its 2^q features are of use?

studies:
  capacity:
    task: one_input
    sizes: [3, 4, 5]
    models: [qrc, ising, dissipative, collective, nisqrc, esn]
    metrics:
      [total_capacity, linear_capacity, nonlinear_capacity, feature_rank, echo_state, echo_distance]
    plot: capacity
  eigentasks: &eigentasks
    task: many_inputs
    sizes: [4, 5, 6, 7]
    models: [qrc, qrc_narrow, ising, dissipative, nisqrc]
    metrics:
      [features_used, resolved_1e3, resolved_1e4, resolved_1e5, resolved_1e6, resolved_1e7,
       resolved_1e8]
    plot: eigentasks
  eigentasks_one_input: {<<: *eigentasks, task: one_input}
  conditioning_memory:     # the paper's own sweep, with K = q
    task: l96
    sizes: [5, 6, 7, 8, 9]
    models:
      [qrc, esn, ising, ising_probabilities, dissipative, dissipative_probabilities, nisqrc_matched]
    metrics: [kappa]
    plot: conditioning
