extends: _governor.yaml
description: The guide vanes close from 80 to 40 %, with the waterway and the generator as two FMUs at different steps.
duration: 1 min
components:
  reference: {value: null, points: [[0 s, 0.8], [5 s, 0.4]]}
  waterway:
    type: fmu
    model: Hydropower.mo
    name: Waterway
    step: 20 ms
    inputs: {gate: gate, speed: generator.speed}
  generator:
    type: fmu
    model: Hydropower.mo
    name: Generator
    step: 5 ms
    inputs: {drive: waterway.drive}
  tachometer: {type: sensor, input: generator.speed, every: 10 ms}
record: {every: 20 ms}
kpis:
  peak_head: {type: max, signal: waterway.head}
  peak_speed: {type: max, signal: generator.speed}
  final_gate: {type: last, signal: gate}
  final_power: {type: last, signal: generator.power}
