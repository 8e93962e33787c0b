format: 1
description: One level loop follows set-point steps through a radio that loses messages.
duration: 1 h
seed: 1
components:
  plant:
    type: fmu
    model: QuadTank.mo
    step: 10 s
    inputs: {v1: lic1, v2: 3}
  target: {type: source, points: [[0 s, 12.4], [10 min, 13.4], [25 min, 11.9], [40 min, 12.4]], unit: cm}
  lt1: {type: sensor, input: plant.h1, every: 10 s, noise: 0.05, range: [0, 20]}
  uplink: {type: link, input: lt1, loss: 0.3, timeout: 5 s}
  lic1: {type: pid, input: uplink, every: 10 s, setpoint: target, kp: 1, ti: 60 s, bias: 3, limits: [0, 10], unit: V}
record:
  signals: [plant.h1, lt1, uplink, target, lic1, uplink.age]
kpis:
  level_error: {type: rmse, signal: plant.h1, reference: target}
  pump_travel: {type: travel, signal: lic1}
  highest: {type: max, signal: plant.h1}
