format: 1
duration: 10 min
seed: 1
components:
  level: {type: source, points: [[0 s, 3], [10 min, 4]], interpolate: linear, unit: m}
  lt:
    type: sensor
    input: level
    every: 10 s
    noise: 0.05
    range: [0, 5]
    faults: {script: [{at: 2 min, state: shift, bias: 1}]}
  radio: {type: link, input: lt, delay: {uniform: [1 s, 3 s]}, loss: 0.1, historian: true}
  lic: {type: pid, input: radio, every: 10 s, setpoint: 3.5, kp: 1, ti: 60 s, limits: [0, 10]}
  crew: {type: crew, size: 1}
  routine: {type: maintenance, assets: [lt], crew: crew, action: calibrate, at: [5 min], takes: 1 min}
record: {every: 1 min, signals: [level, lt, lt.state, radio, lic]}
kpis:
  shifted: {type: time_in, signal: lt.state, state: shift}
  lost: {type: last, signal: radio.lost}
