format: 1
description: Water hammer. A valve at the foot of a 1 km penstock closes at a steady rate.
duration: 20 s
components:
  command: {type: source, points: [[0 s, 1], [1 s, 1], [2 s, 0]], interpolate: linear}
  plant:
    type: fmu
    model: Hydropower.mo
    name: PenstockValve
    step: 2 ms
    parameters: {velocity: 1, penstock.friction: 0.04}
    inputs: {opening: command}
record: {every: 10 ms}
kpis:
  initial_head: {type: last, signal: plant.head, end: 0 s}
  peak_head: {type: max, signal: plant.head}
  head_ratio: {type: expression, formula: peak_head / initial_head}
