extends: open-loop.yaml
description: The benchmark's default control, with noisy sensors. Oxygen in tank 5, and nitrate in tank 2.
components:
  plant:
    parameters:                     # tank 5 at the steady state of these loops
      Z_start: [30, 0.808, 1149, 44.5, 2563, 154.2, 452.7, 2, 13.52, 0.672, 0.665, 3.26, 3.83]
    inputs: {KLa5: blower, Qint: recycle}

  oxygen: {type: sensor, input: plant.SO5, preset: A, range: [0, 10]}
  air: {type: pid, input: oxygen, every: 1 min, setpoint: 2, kp: 25, ti: 0.002 d, tt: 0.001 d, bias: 144,
        limits: [0, 360], unit: 1/d}
  blower: {type: actuator, input: air, preset: aeration, range: [0, 360]}

  nitrate: {type: sensor, input: plant.SNO2, preset: B0, range: [0, 20]}
  recycle: {type: pid, input: nitrate, every: 1 min, setpoint: 1, kp: 10000, ti: 0.025 d, tt: 0.015 d, bias: 18500,
            limits: [0, 92230], unit: m3/d}
record:
  signals: [influent.Q, influent.SNH, plant.SO5, oxygen, blower, plant.SNO2, nitrate, recycle,
            plant.SNHe, plant.Ntote, plant.TSSe]
