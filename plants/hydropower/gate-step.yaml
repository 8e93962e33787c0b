extends: _unit.yaml
description: The guide vanes close from 80 to 40 %. The head jumps, and the surge shaft swings for minutes.
duration: 4 min
components:
  reference: {value: null, points: [[0 s, 0.8], [5 s, 0.4]]}
kpis:
  peak_surge: {type: max, signal: plant.surge}
  lowest_gate: {type: min, signal: gate}
