format: 1
description: A year of two level loops whose transmitters drift, with the cost of calibration and of a wrong level.
duration: 52 w
seed: 1
components:
  # The tanks settle in minutes and the transmitters drift over weeks. So the loops act only twice a day,
  # nearly by integral action alone, and a year takes a fraction of a second.
  plant:
    type: fmu
    model: QuadTank.mo
    step: 12 h
    inputs: {v1: lic1, v2: lic2}
  lt1: &transmitter
    type: sensor
    input: plant.h1
    every: 12 h
    noise: 0.02
    range: [0, 20]
    faults:
      transitions:
        ok: {drift: {exponential: 30 d}}
      modes:
        drift: {rate: {normal: [0.02, 0.008]}, per: 1 d}
        calibration: {output: nan}
  lt2: {<<: *transmitter, input: plant.h2}
  lic1: &loop {type: pid, input: lt1, every: 12 h, setpoint: 12.4, kp: 0.01, ti: 72 min, bias: 3, limits: [0, 10], unit: V}
  lic2: {<<: *loop, input: lt2, setpoint: 12.7}

  # The prices are examples: 200 a calibration, and 400 a day for each square centimetre of error.
  rounds: {type: maintenance, assets: [lt1, lt2], action: calibrate, every: 4 w, takes: 1 h, cost: 200}
  waste: {type: expression, formula: 400 * ((plant.h1 - 12.4)^2 + (plant.h2 - 12.7)^2) / 86400, unit: EUR/s}

record:
  signals: [plant.h1, lt1, plant.h2, lt2, lic1, lic2]
kpis:
  calibration_cost: {type: maintenance_cost, unit: EUR}
  level_error: {type: rmse, signal: plant.h1, reference: 12.4}
  waste_cost: {type: integral, signal: waste, unit: EUR}
  total_cost: {type: expression, formula: calibration_cost + waste_cost, unit: EUR}
