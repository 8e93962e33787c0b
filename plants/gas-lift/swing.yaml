extends: _field.yaml
description: One swing producer. Four wells keep their gas, and the choke of well 5 holds the pressure.
components:
  link1: null
  link2: null
  link3: null
  link4: null
  # The paper's 3, 2, 3.5 and 4 % per kg/s, in % per Sm3/h.
  choke1: {setpoint: 8000, kp: 6.917e-4, ti: 95 s}
  choke2: {setpoint: 8000, kp: 4.611e-4, ti: 105 s}
  choke3: {setpoint: 8000, kp: 8.069e-4, ti: 110 s}
  choke4: {setpoint: 8000, kp: 9.222e-4, ti: 90 s}
  choke5: {input: link5, setpoint: 200, kp: -10.8, ti: 1000 s}
