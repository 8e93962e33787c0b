extends: _field.yaml
description: Cascade control. One pressure controller sets the flow of gas to all five wells.
duration: 30 h
components:
  supply: {points: [[0 h, 40000], [10 h, 36000], [20 h, 40000]]}
  pc: {type: pid, input: pt, setpoint: 200, every: 5 s, kp: -5000, ti: 800 s, bias: 8000, unit: Sm3/h,
       inner: [choke1, choke2, choke3, choke4, choke5]}
  link1: {input: pc}
  link2: {input: pc}
  link3: {input: pc}
  link4: {input: pc}
  link5: {input: pc}
  choke1: {setpoint: link1, kp: 1.0e-4, ti: 700 s}
  choke2: {setpoint: link2, kp: 2.0e-4, ti: 839 s}
  choke3: {setpoint: link3, kp: 5.0e-4, ti: 650 s}
  choke4: {setpoint: link4, kp: 4.0e-4, ti: 520 s}
  choke5: {setpoint: link5, kp: 7.0e-4, ti: 735 s}
