format: 1
description: How soon does set-membership detect each of eight faults in pumps, tanks and sensors?
scenario: ../set-membership.yaml
replicates: 10
overrides:
  components.leak3.points: [[0 s, 0]]
cases:
  healthy: {}
  pump1: {components.pump1.faults: &weak {script: [{at: 10 min, state: wrong_gain, gain: 0.8}]}}
  pump2: {components.pump2.faults: *weak}
  tank1: {components.leak1.points: [[0 s, 0], [10 min, 0.0355]]}
  tank2: {components.leak2.points: [[0 s, 0], [10 min, 0.0285]]}
  tank3: {components.leak3.points: [[0 s, 0], [10 min, 0.0355]]}
  tank4: {components.leak4.points: [[0 s, 0], [10 min, 0.0285]]}
  lt1: {components.lt1.faults: &halved {script: [{at: 10 min, state: wrong_gain, gain: 0.5}]}}
  lt2: {components.lt2.faults: *halved}
