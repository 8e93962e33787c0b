extends: _fuel.yaml
description: An NMR moisture analyser that drifts, checked each day by an oven that takes 20 h
duration: 1 y
seed: 1
components:
  analyser:
    type: sensor
    input: amplitude
    curve: [7.3396, 0.0778, -2.458e-5]
    every: 1 h
    average: 15 s
    noise: 0.41
    unit: "%"
    faults:
      transitions: {ok: {drift: {exponential: 60 d}}}
      modes: {drift: {rate: {normal: [0.15, 0.05]}, per: 1 d}}
  oven: {type: sensor, input: moisture, every: 1 d, delay: 20 h, noise: 2.47}
  noted: {type: sensor, input: analyser, every: 1 d, delay: 20 h}    # the reading as the sample was taken
  gap: {type: expression, formula: noted - oven}
  chart: {type: cusum, input: gap, mean: 0, sd: 2.5, limit: 5, reset: finished}
  fix: {type: maintenance, assets: [analyser], action: calibrate, when: {signal: chart}, takes: 2 h}
  finished: {type: expression, formula: fix == 0}
  error: {type: expression, formula: analyser - moisture if analyser.state != 'calibration' else nan, every: 1 h}
record: {every: 1 h, signals: [moisture, analyser, analyser.state, oven, gap, chart, error]}
kpis:
  error: {type: rmse, signal: error}
  calibrations: {type: work_orders}
  needless: {type: needless_visits}
