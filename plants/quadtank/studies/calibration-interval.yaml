format: 1
description: How often should two drifting level transmitters be calibrated?
scenario: ../calibration.yaml
replicates: 20
vary:
  components.rounds.every: [7 d, 14 d, 21 d, 28 d, 35 d, 42 d]
objective: {minimize: total_cost}
