extends: set-membership.yaml
description: A level sensor loses half its gain, the alarm calls a crew to it, and the repair clears the alarm
duration: 30 min
components:
  leak3: {points: [[0 s, 0]]}
  lt1:
    faults:
      script: [{at: 10 min, state: wrong_gain, gain: 0.5}]
  monitor: {clear_after: 10}
  crew: {type: crew, size: 1}
  fix:
    type: maintenance
    assets: [lt1, lt2]
    crew: crew
    action: repair
    when: {signal: monitor.suspect}
    takes: {uniform: [5 min, 10 min]}
kpis:
  isolation: {type: correct_isolation, detector: monitor, faults: [lt1, lt2]}
  time_in_alarm: {type: time_in, signal: monitor}
