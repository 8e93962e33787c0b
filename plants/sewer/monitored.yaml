format: 1
description: The controlled sewer, with each tank's outflow law and balance watched for faulty gates and level sensors.
extends: mpc.yaml
components:
  # The openings that were asked for when the present flows were measured. The true ones are not measured.
  asked1: {type: delay, input: fic1}
  asked2: {type: delay, input: fic2}
  asked3: {type: delay, input: fic3}
  asked4: {type: delay, input: fic4}
  asked5: {type: delay, input: fic5}

  # A level sensor breaks its tank's law and balance, and a gate only the law. The flow meters are trusted.
  parity:
    type: parity
    every: 3 min
    alarm_after: 5
    clear_after: never
    relations:
      law1: &law
        value: out
        equals: c * a * sqrt(h)
        tolerance: c * a * (sqrt(h + 0.015) - sqrt(h)) + 0.013 * c + 0.05 * out  # level noise, flow noise, model
        inputs: {out: ft1, a: asked1, h: lt1, c: 18900}
        suspects: [lt1, gate1]
      law2: {<<: *law, inputs: {out: ft2, a: asked2, h: lt2, c: 4000}, suspects: [lt2, gate2]}
      law3: {<<: *law, inputs: {out: ft3, a: asked3, h: lt3, c: 5500}, suspects: [lt3, gate3]}
      law4: {<<: *law, inputs: {out: ft4, a: asked4, h: lt4, c: 13600}, suspects: [lt4, gate4]}
      law5: {<<: *law, inputs: {out: ft5, a: asked5, h: lt5, c: 61200}, suspects: [lt5, gate5]}
      balance1: &balance
        rate_of: h
        equals: (q - out) / area
        per: 1 d
        window: 30 min
        # Level noise, a gate's move between two samples, and what a full tank can spill in the window.
        tolerance: 0.025 + (0.0015 * out + (q / 48 if h > 4.95 else 0)) / area
        inputs: {h: lt1, q: qt1, out: ft1, area: 1188}
        suspects: [lt1]
      balance2: {<<: *balance, inputs: {h: lt2, q: qt2, out: ft2, area: 252}, suspects: [lt2]}
      balance3: {<<: *balance, inputs: {h: lt3, q: qt3, out: ft3, area: 348}, suspects: [lt3]}
      balance4: {<<: *balance, inputs: {h: lt4, q: qt4, out: ft4, area: 852}, suspects: [lt4]}
      balance5: {<<: *balance, inputs: {h: lt5, q: qt8, out: ft5, area: 2988}, suspects: [lt5]}

kpis:
  alarms: {type: count, signal: parity}
