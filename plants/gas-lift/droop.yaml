extends: _field.yaml
description: Simple droop. Each well's gas follows the pressure, and the poorest well gives way the most.
components:
  supply: {points: [[0 h, 40000], [10 h, 36000], [16 h, 42000]]}
  # A well's droop is its share of the sum of the productivity indices.
  wanted1: {type: expression, formula: 8000 + 8000 * (link1 / 200 - 1) / (2.51 / 10.742)}
  wanted2: {type: expression, formula: 8000 + 8000 * (link2 / 200 - 1) / (1.63 / 10.742)}
  wanted3: {type: expression, formula: 8000 + 8000 * (link3 / 200 - 1) / (1.62 / 10.742)}
  wanted4: {type: expression, formula: 8000 + 8000 * (link4 / 200 - 1) / (4.75 / 10.742)}
  wanted5: {type: expression, formula: 8000 + 8000 * (link5 / 200 - 1) / (0.232 / 10.742)}
  # Without this damping, the paper's gains make a choke chatter once it passes 50 %, where it is 4.5 times steeper.
  ft1: &damped {lag: 20 s}
  ft2: *damped
  ft3: *damped
  ft4: *damped
  ft5: *damped
  # The paper's 8.2, 7.12, 9.15, 6.8 and 9 % per kg/s, in % per Sm3/h.
  choke1: {setpoint: wanted1, kp: 1.891e-3, ti: 20 s}
  choke2: {setpoint: wanted2, kp: 1.642e-3, ti: 25 s}
  choke3: {setpoint: wanted3, kp: 2.110e-3, ti: 28 s}
  choke4: {setpoint: wanted4, kp: 1.568e-3, ti: 31 s}
  choke5: {setpoint: wanted5, kp: 2.075e-3, ti: 19 s}
