extends: open-loop.yaml
description: Fixed chokes, and only 500 Sm3/h of gas from 15 h. Do the wells begin to oscillate?
duration: 200 h
components:
  supply: {points: [[0 h, 40000], [15 h, 500]]}
kpis:
  late_oil: {type: mean, signal: plant.oil, start: 100 h}
  late_oil_swing: {type: sd, signal: plant.oil, start: 100 h}
