format: 1
description: Fixed chokes. The gas supply falls by a tenth for 20 hours, and the manifold's pressure with it.
duration: 50 h
components:
  supply: {type: source, points: [[0 h, 40000], [15 h, 36000], [35 h, 40000]], unit: Sm3/h}
  plant: {type: fmu, model: GasLift.mo, step: 1 min, inputs: {supply: supply}}
record: {every: 1 min}
kpis:
  lowest_pressure: {type: min, signal: plant.pressure}
  lowest_oil: {type: min, signal: plant.oil}
