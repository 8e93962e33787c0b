extends: closed-loop.yaml
description: Ammonia-led aeration. The ammonia in tank 5 sets the oxygen, and one blower serves three tanks.
components:
  plant:
    inputs: {KLa3: blower, KLa4: blower}
  ammonia: {type: sensor, input: plant.SNH5, preset: B0, range: [0, 20]}
  oxygen_target: {type: pid, input: ammonia, every: 1 min, setpoint: 1.8, kp: -0.8, ti: 6 h, tt: 3 h, bias: 2,
                  limits: [0.5, 4], inner: air, unit: g/m3}
  air: {setpoint: oxygen_target}
record:
  signals: [influent.Q, influent.SNH, plant.SNH5, ammonia, oxygen_target, plant.SO5, oxygen, blower,
            plant.SNO2, nitrate, recycle, plant.SNHe, plant.Ntote, plant.TSSe]
