extends: cascade.yaml
description: The field at rest, with 8,000 Sm3/h for each well and 200 bar in the manifold.
duration: 10 h
components:
  supply: {points: [[0 h, 40000]]}
  pt: {noise: 0}
kpis:
  short_pressure: null
  oil1: {type: last, signal: plant.oil1}
  oil2: {type: last, signal: plant.oil2}
  oil3: {type: last, signal: plant.oil3}
  oil4: {type: last, signal: plant.oil4}
  oil5: {type: last, signal: plant.oil5}
