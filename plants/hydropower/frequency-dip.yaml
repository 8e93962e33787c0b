extends: _unit.yaml
description: The grid falls to 49.5 Hz for a minute, and the governor answers with more power.
duration: 2 min
components:
  grid:
    type: source
    points: [[0 s, 50], [5 s, 50], [10 s, 49.5], [65 s, 49.5], [70 s, 50]]
    interpolate: linear
    unit: Hz
  plant: {inputs: {frequency: grid}}
kpis:
  gate_in_dip: {type: last, signal: gate, end: 65 s}
