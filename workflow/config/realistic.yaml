# The tuned contest on noisy and partly observed series (docs/realistic.md).
# A horizon of 1 tunes each model for one step, and the other for the closed loops of the test.

studies:
  realistic_lorenz63: &lorenz63
    task: lorenz63_coarse
    sweep: {tuning.horizon: [1, 15], observation.snr: &noise [null, 40, 20]}
    models:
      [qrc_realistic, qrc_shots_realistic, ising_realistic, esn_realistic, fourier_realistic,
       polynomial_realistic, linear_realistic]
    metrics: [nmse, loop_nmse]
    # The windows are kept short to save time, and loop_nmse counts a diverged loop as lost.
    accept: [search, divergence]
  realistic_l96:           # five inputs would leave the Ising network one qubit of memory
    <<: *lorenz63
    task: l96_coarse
    models: &circuits
      [qrc_realistic, qrc_shots_realistic, esn_realistic, fourier_realistic, polynomial_realistic,
       linear_realistic]
  realistic_ikeda: &ikeda
    <<: *lorenz63
    task: ikeda
    sweep: {tuning.horizon: [1, 5], observation.snr: *noise}
  realistic_pendulum: &pendulum
    <<: *ikeda
    task: pendulum
    set: {observation: {variables: [0, 2]}}  # sin θ and θ̇, so the drive is hidden
  # The Ising network with shots is slow to simulate, so it runs only where shots matter least.
  realistic_lorenz63_ising:
    <<: *lorenz63
    sweep: {tuning.horizon: [1, 15], observation.snr: [20]}
    models: &sampled_ising
      [ising_shots_realistic, esn_realistic, fourier_realistic, polynomial_realistic,
       linear_realistic]
  realistic_ikeda_ising:
    <<: *ikeda
    sweep: &noisiest {tuning.horizon: [1, 5], observation.snr: [20]}
    models: *sampled_ising
  realistic_pendulum_ising: {<<: *pendulum, sweep: *noisiest, models: *sampled_ising}
  learning_l96: &learning
    task: l96_coarse
    set: {tuning: {horizon: 1}, observation: {snr: 40}}
    sweep: {l96.train_samples: &samples [100, 300, 1000, 3000]}
    models: *circuits
    metrics: [nmse]
    accept: [search]
  learning_ikeda: {<<: *learning, task: ikeda, sweep: {ikeda.train_samples: *samples}}
