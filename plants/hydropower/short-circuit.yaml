extends: _unit.yaml
description: A short circuit of 0.2 s at the generator's terminals. Does the rotor stay in step?
duration: 20 s
components:
  fault: {type: source, points: [[0 s, 0], [1 s, 1], [1.2 s, 0]]}
  plant: {inputs: {short_circuit: fault}}
record: {every: 10 ms}
kpis:
  peak_angle: {type: max, signal: plant.angle}
