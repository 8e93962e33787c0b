extends: mpc.yaml
description: Predictive control through a lossy radio, with both levels lost for ten minutes during a step.
components:
  uplink1: &radio
    type: link
    input: lt1
    delay: 1 s
    loss: 0.3
    timeout: 30 s
    outages: [{start: 42 min, end: 52 min}]
  uplink2: {<<: *radio, input: lt2}
  kalman:
    measurements:
      h1: {input: uplink1}
      h2: {input: uplink2}
record:
  signals: [plant.h1, plant.h2, target1, target2, uplink1, uplink2, uplink1.stale, uplink2.stale,
            kalman.h1, kalman.h2, kalman.sd.h1, kalman.sd.h2, mpc.v1, mpc.v2]
