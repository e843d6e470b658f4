# Tasks and models with which every reservoir gives probabilities.

tasks:
  one_input: &uniform      # the size is q, and every quantum reservoir gives probabilities
    system: uniform
    circuit: {scaling: global, margin: 0.0, backend: numba}
    ising: {span: null, observables: probabilities}
    dissipative: {span: null, observables: probabilities}
    # A slow Ising network needs the delay as its washout, and the circuit needs the degrees.
    capacity: {samples: 10000, max_delay: 2000, max_degree: 40, targets: 500}
  many_inputs: {<<: *uniform, uniform: {components: null}}

models:
  qrc_narrow: {features: {kind: qrc}, circuit: {span: 1.0}}  # as in the task `working`
  ising_probabilities: {features: {kind: ising}, ising: {observables: probabilities}}
  dissipative_probabilities:
    features: {kind: dissipative}
    dissipative: {observables: probabilities}
  nisqrc_matched: {features: {kind: nisqrc}, nisqrc: {readout: rest}}
