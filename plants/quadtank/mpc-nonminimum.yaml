extends: mpc.yaml
description: The same predictive controller at the non-minimum-phase point, where most water takes the long way.
components:
  plant:
    parameters: {gamma1: 0.43, gamma2: 0.34, k1: 3.14, k2: 3.29,
                 h1_start: 12.6, h2_start: 13.0, h3_start: 4.8, h4_start: 4.9}
  target1: {points: [[0, 12.6], [10 min, 13.4]]}
  target2: {points: [[0, 13.0], [45 min, 13.7]]}
  kalman:
    model: {at: {v1: 3.15, v2: 3.15}}
