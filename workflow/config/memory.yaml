# Reservoirs with quantum memory on the field's benchmarks. In these tasks the size is q.

studies:
  memory: &study
    task: memory
    models:
      [ising, dissipative, collective, ising_tuned, dissipative_tuned, collective_tuned,
       matched_esn_tuned, delays_tuned, delay_products_tuned]
    metrics: [memory_capacity]
    compare:
      collective: [ising, dissipative]
      ising_tuned: &classical [matched_esn_tuned, delays_tuned, delay_products_tuned]
      dissipative_tuned: *classical
      collective_tuned: *classical
  parity:
    task: parity
    models:
      [ising, dissipative, collective, ising_tuned, dissipative_tuned, collective_tuned,
       matched_esn_tuned, delays_tuned, bit_products_tuned]
    metrics: [parity_capacity]
    compare:
      collective: [ising, dissipative]
      ising_tuned: &classical_bits [matched_esn_tuned, delays_tuned, bit_products_tuned]
      dissipative_tuned: *classical_bits
      collective_tuned: *classical_bits
  narma: {<<: *study, task: narma, metrics: [nmse]}
  equalisation:
    task: equalisation
    sweep: {equalisation.snr: [0, 10, 20]}
    models: [nisqrc, nisqrc_equaliser, esn_equaliser, delays_equaliser, products_equaliser]
    metrics: [error_rate]
    compare: {nisqrc_equaliser: [nisqrc, esn_equaliser, delays_equaliser, products_equaliser]}
  # With the authors' own seeds, for results/reproduction.md
  memory_published: &reproduced
    task: memory
    set: {seeds: [9942082, 168654339, 169061795, 198305900, 226314023, 305440497, 356456226,
                  364254564]}
    models: [collective, dissipative, ising]
    accept: [washout, capacity]
    metrics: [memory_capacity]
  parity_published: {<<: *reproduced, task: parity, metrics: [parity_capacity]}
  narma_published: {<<: *reproduced, task: narma, metrics: [nmse]}
  equalisation_published:
    task: equalisation
    set: {seeds: [17462]}
    sweep: {equalisation.snr: [0, 5, 10, 15, 20, 25]}
    models: [nisqrc]
    metrics: [error_rate]
