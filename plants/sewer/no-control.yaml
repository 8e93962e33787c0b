format: 1
description: Ten days of sewage and storms, with every gate wide open.
duration: 10 d
seed: 1
components:
  runoff:
    type: python
    object: runoff.py:Runoff
    every: 3 min
    sizes: [99, 21, 29, 71, 71, 249]
    sewage: 25000
    swing: 0.35
    dry: {exponential: 1.2 d}
    wet: {lognormal: [1.5 h, 45 min]}
    volume: {lognormal: [18000, 12000]}
    patchiness: {lognormal: [1, 0.3]}
  plant:
    type: fmu
    model: Sewer.mo
    step: 3 min
    inputs:
      runoff: [runoff.area1, runoff.area2, runoff.area3, runoff.area4, runoff.area5, runoff.area6]

record:
  every: 15 min
  signals: [runoff, "plant.level[1]", "plant.level[2]", "plant.level[3]", "plant.level[4]", "plant.level[5]",
            plant.treatment.inflow, plant.overflow, plant.spilled]
kpis:
  overflow_volume: {type: last, signal: plant.spilled}
  overflow_count: {type: count, signal: plant.overflow, above: 600}  # 1 % of capacity, so that ripple is no event
  overflow_time: {type: time_above, signal: plant.overflow, limit: 600}
  inlet_overflow_volume: {type: last, signal: plant.treatment.spilled}
  treated_flow: {type: mean, signal: plant.treatment.outflow}
  utilisation: {type: expression, formula: 100 * treated_flow / 60000, unit: "%"}
