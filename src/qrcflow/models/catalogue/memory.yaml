# Reservoirs with quantum memory on the field's benchmarks. In these tasks the size is q.

tasks:
  memory: &benchmark       # the protocol of Baumann and colleagues
    system: memory
    ising: {span: null}
    dissipative: {span: null}
    circuit: {scaling: global}
    readout: &published {kind: benchmark_ridge, staggered: true, window: 1, alpha: 1e-8}
  parity:
    <<: *benchmark
    system: parity
    ising: {span: null, nodes: 15}
    dissipative: {span: null, nodes: 15}
  narma: {<<: *benchmark, system: narma, readout: {<<: *published, staggered: false}}
  equalisation:            # that of Hu and colleagues
    system: equalisation
    nisqrc: {span: null}
    circuit: {scaling: global}
    esn: {match: nisqrc}
    readout: {kind: logistic, window: 1, alpha: 1e-5}

models:
  ising: {features: {kind: ising}}
  dissipative: {features: {kind: dissipative}}
  collective: {features: {kind: dissipative}, dissipative: {jumps: collective}}
  nisqrc: {features: {kind: nisqrc}}
  # Tuned alike: each has a grid of 12 points, and the same readout
  ising_tuned:
    features: {kind: ising}
    readout: &validated
      kind: ridge
      intercept: true
      scaling: equal_norm
      alphas: [1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1, 100]
    search: {ising.time: [0.5, 1.0, 2.0, 4.0], ising.field: [0.5, 1.0, 2.0]}
  dissipative_tuned: &dissipative_tuned
    features: {kind: dissipative}
    readout: *validated
    search: {dissipative.time: [0.25, 0.5, 1.0, 2.0], dissipative.loss: [0.1, 0.3, 1.0]}
  collective_tuned: {<<: *dissipative_tuned, dissipative: {jumps: collective}}
  matched_esn_tuned:
    features: &matched {kind: matched_esn}
    esn: &plain_esn {leak: 1.0, bias: 0.5}
    readout: *validated
    search: {esn.input_scale: [0.01, 0.1, 1.0, 3.0], esn.spectral_radius: [0.5, 0.8, 0.95]}
  delays_tuned:
    features: {kind: identity}
    readout: *validated
    search: {inputs.delays: [1, 2, 3, 4, 6, 8, 11, 16, 21, 28, 36, 45]}
  delay_products_tuned:
    features: {kind: polynomial}
    readout: *validated
    search: {polynomial.degree: [2, 3], polynomial.delays: [2, 4, 8, 12, 16, 21]}
  bit_products_tuned:      # the same for parity, whose targets need high degrees and few delays
    features: {kind: polynomial}
    readout: *validated
    search: {polynomial.degree: [2, 3, 4, 6], polynomial.delays: [4, 6, 8]}
  # For equalisation: grids of 4 points, and the task's logistic readout on standardised features
  nisqrc_equaliser:
    features: {kind: nisqrc}
    logistic: {standardize: true}
    search: {nisqrc.time: [0.125, 0.25, 0.5, 1.0]}
  esn_equaliser:
    features: *matched
    logistic: {standardize: true}
    esn: {<<: *plain_esn, density: 0.3}
    search: {esn.input_scale: [0.03, 0.3], esn.spectral_radius: [0.3, 0.7]}
  delays_equaliser:
    features: {kind: identity}
    logistic: {standardize: true}
    search: {inputs.delays: [2, 4, 8, 16]}
  products_equaliser:
    features: {kind: polynomial}
    logistic: {standardize: true}
    search: {polynomial.degree: [2, 3], polynomial.delays: [3, 5]}
