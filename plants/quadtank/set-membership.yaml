format: 1
description: Guaranteed bounds on all four levels from two noisy sensors, and an alarm when tank 3 leaks
duration: 15 min
seed: 1
components:
  plant:                          # at rest, with each uncertain parameter in the middle of its bounds
    type: fmu
    model: QuadTank.mo
    step: 1 s
    parameters:
      {k1: 3.235, k2: 3.27, gamma1: 0.565, gamma2: 0.47,
       h1_start: 11.538, h2_start: 12.238, h3_start: 2.733, h4_start: 2.796}
    inputs: {v1: pump1, v2: pump2, leak1: leak1, leak2: leak2, leak3: leak3, leak4: leak4}
  voltage: {type: source, value: 3, unit: V}
  pump1: {type: actuator, input: voltage}
  pump2: {type: actuator, input: voltage}
  leak1: {type: source, points: [[0 s, 0]]}
  leak2: {type: source, points: [[0 s, 0]]}
  leak3: {type: source, points: [[0 s, 0], [10 min, 0.0355]]}
  leak4: {type: source, points: [[0 s, 0]]}

  # The method needs bounded noise.
  lt1: {type: sensor, input: plant.h1, every: 1 s, noise: {uniform: [-0.1, 0.1]}}
  lt2: {type: sensor, input: plant.h2, every: 1 s, noise: {uniform: [-0.1, 0.1]}}

  monitor:
    type: set_membership
    every: 1 s
    inputs: {v1: voltage, v2: voltage}
    terms:
      q1: a1*sqrt(2*g*h1)
      q2: a2*sqrt(2*g*h2)
      q3: a3*sqrt(2*g*h3)
      q4: a4*sqrt(2*g*h4)
      feed3: (1 - gamma2)*k2*v2
      feed4: (1 - gamma1)*k1*v1
    states:
      h1: {next: h1 + c1*(gamma1*k1*v1 + q3 + d3*(feed3 - q3) - q1)/A1, range: [1, 20], unit: cm}
      h2: {next: h2 + c2*(gamma2*k2*v2 + q4 + d4*(feed4 - q4) - q2)/A2, range: [1, 20], unit: cm}
      h3: {next: h3 + c3*(feed3 - q3)/A3, range: [1, 20], unit: cm}
      h4: {next: h4 + c4*(feed4 - q4)/A4, range: [1, 20], unit: cm}
    measurements:
      lt1: {of: h1, tolerance: 0.1}
      lt2: {of: h2, tolerance: 0.1}
    parameters:
      {k1: [3.225, 3.245], k2: [3.26, 3.28], gamma1: [0.515, 0.615], gamma2: [0.42, 0.52],
       A1: 28, A2: 32, A3: 28, A4: 32, a1: 0.071, a2: 0.057, a3: 0.071, a4: 0.057, g: 981}
    # With c = 1 and d = 0 these are Euler steps. But within a step, a tank's outflow moves towards its inflow:
    # by under 3 % of the gap on average, as above 1 cm no tank's time constant is shorter than 17.8 s.
    disturbances:
      {c1: [0.97, 1], c2: [0.97, 1], c3: [0.97, 1], c4: [0.97, 1], d3: [0, 0.03], d4: [0, 0.03]}
record:
  every: 1 s
  signals: [plant.h1, plant.h2, plant.h3, plant.h4, lt1, lt2, monitor,
            monitor.h1.low, monitor.h1.high, monitor.h2.low, monitor.h2.high,
            monitor.h3.low, monitor.h3.high, monitor.h4.low, monitor.h4.high]
kpis:
  delay: &score
    type: detection_delay
    detector: monitor
    faults: {pump1: pump1.state, pump2: pump2.state, lt1: lt1.state, lt2: lt2.state,
             tank1: leak1, tank2: leak2, tank3: leak3, tank4: leak4}
  missed: {<<: *score, type: missed_faults}
  false_alarms: {<<: *score, type: false_alarms}
