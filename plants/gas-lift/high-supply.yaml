extends: open-loop.yaml
description: Fixed chokes, and 500,000 Sm3/h of gas from 15 h. Does the oil stop?
duration: 25 h
components:
  supply: {points: [[0 h, 40000], [15 h, 500000]]}
kpis:
  lowest_pressure: null
  highest_pressure: {type: max, signal: plant.pressure}
  final_oil: {type: last, signal: plant.oil}
  beyond_fit: {type: time_in, signal: plant.beyond_fit}
