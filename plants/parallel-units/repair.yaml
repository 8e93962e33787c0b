extends: pulsation.yaml
description: The divergence's alarm calls a crew to the pulsating pump, and the repair clears it
components:
  crew: {type: crew, size: 1}
  fix:
    type: maintenance
    assets: [pump1, pump2]
    crew: crew
    action: repair
    when: {signal: monitor.suspect}
    takes: {lognormal: [4 h, 1 h]}
  reactor1: {reset: fix.finished}
  reactor2: {reset: fix.finished}
kpis:
  time_faulty: {type: time_in, signal: pump2.state, state: pulsation}
  time_in_alarm: {type: time_in, signal: monitor}
