extends: _field.yaml
description: Droop with integral action. Each set point moves on from the present flow until the pressure is back.
components:
  # A well's droop is its share of the sum of the productivity indices.
  wanted1: {type: expression, formula: ft1 + 8000 * (link1 / 200 - 1) / (2.51 / 10.742)}
  wanted2: {type: expression, formula: ft2 + 8000 * (link2 / 200 - 1) / (1.63 / 10.742)}
  wanted3: {type: expression, formula: ft3 + 8000 * (link3 / 200 - 1) / (1.62 / 10.742)}
  wanted4: {type: expression, formula: ft4 + 8000 * (link4 / 200 - 1) / (4.75 / 10.742)}
  wanted5: {type: expression, formula: ft5 + 8000 * (link5 / 200 - 1) / (0.232 / 10.742)}
  # The paper's 1.8, 1.6, 1.5, 2 and 0.2 % per kg/s, in % per Sm3/h.
  choke1: {setpoint: wanted1, kp: 4.150e-4, ti: 150 s}
  choke2: {setpoint: wanted2, kp: 3.689e-4, ti: 115 s}
  choke3: {setpoint: wanted3, kp: 3.458e-4, ti: 128 s}
  choke4: {setpoint: wanted4, kp: 4.611e-4, ti: 109 s}
  choke5: {setpoint: wanted5, kp: 4.611e-5, ti: 80 s}
