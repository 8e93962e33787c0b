format: 1
description: Offset-free predictive control from two measured levels, through set-point steps and a leak.
duration: 2 h
seed: 1
components:
  plant:
    type: fmu
    model: QuadTank.mo
    step: 5 s
    parameters: {pump_lag: 5}
    inputs: {v1: mpc.v1, v2: mpc.v2, leak1: leak}
  leak: {type: source, points: [[0, 0], [80 min, 0.01]], unit: cm2}
  target1: {type: source, points: [[0, 12.4], [10 min, 13.4]], unit: cm}
  target2: {type: source, points: [[0, 12.7], [45 min, 13.7]], unit: cm}
  lt1: {type: sensor, input: plant.h1, every: 5 s, noise: 0.05, range: [0, 20]}
  lt2: {type: sensor, input: plant.h2, every: 5 s, noise: 0.05, range: [0, 20]}

  # Six states: the four levels and the two pumps. The model knows nothing of the leak.
  kalman:
    type: kalman
    every: 5 s
    model: {plant: plant, inputs: [v1, v2], outputs: [h1, h2, h3, h4]}
    inputs: {v1: mpc.v1, v2: mpc.v2}
    measurements:
      h1: {input: lt1, noise: 0.05}
      h2: {input: lt2, noise: 0.05}
    process_noise: {v1: 0.02, v2: 0.02}
    offsets: {h1: 0.01, h2: 0.01}

  mpc:
    type: mpc
    estimator: kalman
    horizon: 30
    inputs:
      v1: &pump {limits: [0, 10], move_weight: 10, unit: V}
      v2: *pump
    outputs:
      h1: {setpoint: target1, limits: &safe [0.5, 19]}
      h2: {setpoint: target2, limits: *safe}
      h3: {limits: *safe}
      h4: {limits: *safe}

record:
  every: 5 s
  signals: [plant.h1, plant.h2, plant.h3, plant.h4, target1, target2, lt1, lt2, kalman.h3, kalman.h4,
            kalman.offset.h1, kalman.offset.h2, kalman.nis, mpc.v1, mpc.v2]
kpis:
  level1_error: {type: rmse, signal: plant.h1, reference: target1}
  level2_error: {type: rmse, signal: plant.h2, reference: target2}
  level1_final: {type: mean, signal: plant.h1, start: 110 min}
  level2_final: {type: mean, signal: plant.h2, start: 110 min}
  pump1_travel: {type: travel, signal: mpc.v1}
  time_in_fallback: {type: time_above, signal: mpc.fallback, limit: 0.5}
