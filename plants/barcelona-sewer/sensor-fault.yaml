extends: storm.yaml
description: The same storm, and from 200 min on the limnimeter reads 100 too high
components:
  l47:
    faults:
      script: [{at: 200 min, state: shift, bias: 100}]
kpis:
  delay: {type: detection_delay, detector: monitor, faults: [l47]}
  missed: {type: missed_faults, detector: monitor, faults: [l47]}
