format: 1
description: Tank 1's level sensor fails on day 2, and the controller is reconfigured on the diagnosis.
extends: monitored.yaml
components:
  lt1:
    faults: {script: [{at: 2 d, state: wrong_gain, gain: 0.1}]}

  # A suspect sensor gives way to the level that the outflow law implies, unless the gate is nearly shut.
  implied1: &implied
    type: expression
    formula: min((out / (c * a))^2, 5) if a > 0.05 else nan
    inputs: {out: ft1, a: asked1, c: 18900}
    unit: m
  implied2: {<<: *implied, inputs: {out: ft2, a: asked2, c: 4000}}
  implied3: {<<: *implied, inputs: {out: ft3, a: asked3, c: 5500}}
  implied4: {<<: *implied, inputs: {out: ft4, a: asked4, c: 13600}}
  implied5: {<<: *implied, inputs: {out: ft5, a: asked5, c: 61200}}
  level1: {type: expression, formula: "implied1 if parity.suspect == 'lt1' else lt1", unit: m}
  level2: {type: expression, formula: "implied2 if parity.suspect == 'lt2' else lt2", unit: m}
  level3: {type: expression, formula: "implied3 if parity.suspect == 'lt3' else lt3", unit: m}
  level4: {type: expression, formula: "implied4 if parity.suspect == 'lt4' else lt4", unit: m}
  level5: {type: expression, formula: "implied5 if parity.suspect == 'lt5' else lt5", unit: m}
  even:
    levels: [level1, level2, level3, level4, level5]

  mpc:
    states: {h1: level1, h2: level2, h3: level3, h4: level4, h5: level5}  # while one is NaN, it is predicted
    inputs:  # The flow through a suspect gate is taken as it comes, and the other gates make up for it.
      u1: {pin: {when: parity.suspect, equals: gate1, value: ft1, at_once: true}}
      u2: {pin: {when: parity.suspect, equals: gate2, value: ft2, at_once: true}}
      u3: {pin: {when: parity.suspect, equals: gate3, value: ft3, at_once: true}}
      u4: {pin: {when: parity.suspect, equals: gate4, value: ft4, at_once: true}}
      u5: {pin: {when: parity.suspect, equals: gate5, value: ft5, at_once: true}}
