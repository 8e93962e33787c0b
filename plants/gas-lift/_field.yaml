# What the four strategies share. Each adds its set points and its gains.
# The control room sends one number to each wellhead. While that is stale, the wellhead leaves its choke alone.
format: 1
duration: 26 h
seed: 1
components:
  supply: {type: source, points: [[0 h, 40000], [10 h, 36000], [16 h, 40000]], unit: Sm3/h}
  plant:
    type: fmu
    model: GasLift.mo
    step: 5 s
    inputs: {supply: supply, choke1: choke1, choke2: choke2, choke3: choke3, choke4: choke4, choke5: choke5}
  pt: {type: sensor, input: plant.pressure, every: 5 s, noise: 0.01, range: [0, 300]}

  link1: &link {type: link, input: pt, timeout: 30 s, on_stale: nan}
  link2: *link
  link3: *link
  link4: *link
  link5: *link

  ft1: {type: sensor, input: plant.lift1, every: 5 s}
  ft2: {type: sensor, input: plant.lift2, every: 5 s}
  ft3: {type: sensor, input: plant.lift3, every: 5 s}
  ft4: {type: sensor, input: plant.lift4, every: 5 s}
  ft5: {type: sensor, input: plant.lift5, every: 5 s}

  choke1: &choke {type: pid, input: ft1, bias: 30.7, every: 5 s, limits: [0, 100], unit: "%"}
  choke2: {<<: *choke, input: ft2, bias: 30.9}
  choke3: {<<: *choke, input: ft3, bias: 32.2}
  choke4: {<<: *choke, input: ft4, bias: 32.1}
  choke5: {<<: *choke, input: ft5, bias: 31.3}

record: {every: 1 min}
kpis:
  short_pressure: {type: mean, signal: plant.pressure, start: 15 h, end: 16 h}  # when the supply has long been short
  final_pressure: {type: last, signal: plant.pressure}
  lowest_pressure: {type: min, signal: plant.pressure}
  highest_pressure: {type: max, signal: plant.pressure}
  mean_oil: {type: mean, signal: plant.oil}
