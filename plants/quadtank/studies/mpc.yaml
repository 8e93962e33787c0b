format: 1
description: What lost measurements cost a predictive controller, and what its offsets are worth.
scenario: ../mpc-link.yaml
replicates: 20
cases:
  no-loss: {components.uplink1.loss: 0, components.uplink2.loss: 0}
  loss-30: {}
  loss-80: {components.uplink1.loss: 0.8, components.uplink2.loss: 0.8}
  no-offsets: {components.kalman.offsets: null}
