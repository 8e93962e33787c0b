extends: ammonia.yaml
description: A year with rain, three probes that drift and fail, a crew, and what it all costs.
duration: 1 y
components:
  influent:
    rain: {dry: {exponential: 10 d}, lasts: {exponential: 8 h}, flow: {uniform: [5000, 25000]}}
  plant:
    parameters: {warmup: 0}

  # A probe that has failed or is out of the water gives no value, and its controller holds.
  oxygen:                           # fouling makes it read low
    faults:
      transitions:
        ok: &fouls {sensitivity_drift: {exponential: 30 d}}
        wrong_gain: *fouls
      ageing: {failure: {weibull: [1.5, 1 y]}}
      modes:
        <<: &common
          wrong_gain: {gain: {normal: [1, 0.1]}}
          failure: {output: nan}
          calibration: {output: nan}
          maintenance: {output: nan}
        sensitivity_drift: {rate: {uniform: [-0.015, -0.005]}, per: 1 d, limit: 0.5}
  nitrate: &electrode               # its zero wanders, up or down
    faults:
      transitions:
        ok: &wanders {drift: {exponential: 20 d}}
        wrong_gain: *wanders
      ageing: {failure: {weibull: [1.5, 270 d]}}
      modes: {<<: *common, drift: {rate: {normal: [0, 0.04]}, per: 1 d, limit: 1.5}}
  ammonia: *electrode

  # A loop hides its probe's drift in the reading, but not in its output. The charts' means and standard
  # deviations are those of twelve weeks with healthy probes.
  target_trend: {type: filter, input: oxygen_target, every: 15 min, lag: 3 d, initial: 2.36}
  air_alarm: {type: shewhart, input: target_trend, every: 1 h, mean: 2.36, sd: 0.22, clear_after: 24}
  recycle_trend: {type: filter, input: recycle, every: 15 min, lag: 3 d, initial: 23400}
  recycle_alarm: {type: shewhart, input: recycle_trend, every: 1 h, mean: 23400, sd: 2300, clear_after: 24}

  crew:
    type: crew
    shifts: [{days: weekdays, start: "08:00", end: "16:00"}]
    overtime: 2 h
    callout: {takes: 1 h, cost: 150, wage: 90}
    travel: 30 min
    sites: {tanks: {assets: &probes [oxygen, nitrate, ammonia]}}
    wage: 60
  store: {type: spares, stock: 2, lead_time: 2 w, cost: 1200}
  breakdown: {type: maintenance, assets: *probes, crew: crew, action: replace, when: {state: failure},
              takes: {lognormal: [3 h, 1 h]}, spares: store, callout: true, priority: 1}
  rounds:
    <<: &calibration
      {type: maintenance, crew: crew, action: calibrate, takes: {lognormal: [1 h, 20 min]}, cost: 40,
       fixes: [drift, sensitivity_drift, wrong_gain], leaves: {wrong_gain: 0.03}}
    assets: *probes
    every: 4 w
  on_air_alarm: {<<: *calibration, assets: [oxygen, ammonia], when: {signal: air_alarm, repeat: 7 d}}
  on_recycle_alarm: {<<: *calibration, assets: nitrate, when: {signal: recycle_alarm, repeat: 7 d}}

record:
  every: 30 min
  signals: [influent.Q, plant.SNH5, ammonia, ammonia.state, plant.SO5, oxygen, oxygen.state, plant.SNO2, nitrate,
            nitrate.state, oxygen_target, blower, recycle, air_alarm, recycle_alarm, plant.SNHe, plant.Ntote]
kpis:
  availability: {type: availability, assets: *probes}
  hidden_faults: {type: undetected_time, assets: *probes, share: true}
  work_orders: {type: work_orders}
  needless_visits: {type: needless_visits}
  days: {type: last, signal: plant.days}
  spent: {type: maintenance_cost}
  # Each per year. The cost index counts in kWh, at 0.15 each; a kg of pollution units costs 0.10.
  maintenance_cost: {type: expression, formula: 365 * spent / days}
  operating_cost: {type: expression, formula: 365 * 0.15 * OCI}
  effluent_cost: {type: expression, formula: 365 * 0.10 * EQI}
  cost: {type: expression, formula: maintenance_cost + operating_cost + effluent_cost}
