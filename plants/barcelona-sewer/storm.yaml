format: 1
description: Guaranteed bounds on three volumes through a storm, from rain gauges and one flow measurement
duration: 8 h
seed: 1
components:
  # The storm begins at 1 h and peaks at 2 h. Each area gets its own random share of it in each period.
  storm: {type: expression, every: 5 min, formula: "(max(time/3600 - 1, 0) * exp(2 - time/3600))^3"}
  zero: {type: source, value: 0}
  gust1: &gust {type: sensor, input: zero, every: 5 min, noise: 0.3}
  gust2: *gust
  gust3: *gust
  rain1: {type: expression, formula: 0.05 + 6*storm*exp(gust1), unit: m3/s}
  rain2: {type: expression, formula: 0.05 + 4*storm*exp(gust2), unit: m3/s}
  rain3: {type: expression, formula: 0.23 + 8*storm*exp(gust3), unit: m3/s}

  plant:
    type: fmu
    model: BarcelonaSewer.mo
    step: 5 min
    inputs: {u1: rain1, u2: rain2, u3: rain3}

  # The gauges round down to 0.1 m3/s.
  p19: &gauge {type: sensor, input: rain1, every: 5 min, curve: [-0.05, 1], resolution: 0.1}
  p16: {<<: *gauge, input: rain2}
  p20: {<<: *gauge, input: rain3}
  l47: {type: sensor, input: plant.q2, every: 5 min, noise: {uniform: [-5, 5]}}

  monitor:
    type: set_membership
    every: 5 min
    inputs: {d1: p19, d2: p16, d3: p20}
    terms: {q1: beta1*x1, q2: beta2*sqrt(x2), q3: beta3*x3}
    states:
      x1: {next: x1 + T*(d1 + w1 + d2 + w2 - q1), range: [0, 1e6], initial: 167, unit: m3}
      x2: {next: x2 + T*(q1 - q2), range: [0, 1e6], initial: 0, unit: m3}
      x3: {next: x3 + T*(q2 + d3 + w3 - q3), range: [0, 1e6], initial: 333, unit: m3}
    measurements:
      l47: {of: q2, tolerance: 5}
    parameters: {T: 300, beta1: [4.8e-4, 6.8e-4], beta2: [1.99e-2, 2.01e-2], beta3: [9.9e-4, 10.1e-4]}
    disturbances: {w1: [0, 0.1], w2: [0, 0.1], w3: [0, 0.1]}
record:
  every: 5 min
  signals: [rain1, rain2, rain3, p19, p16, p20, l47, plant.q2, plant.q3, plant.x1, plant.x2, plant.x3, monitor,
            monitor.x1.low, monitor.x1.high, monitor.x2.low, monitor.x2.high, monitor.x3.low, monitor.x3.high]
kpis:
  false_alarms: {type: false_alarms, detector: monitor, faults: [l47]}
