format: 1
description: Which calibration policy costs least, with ammonia over its limit at most 7 % of the time?
scenario: ../maintenance.yaml
replicates: 10
overrides:
  duration: 170 d                   # 24 weeks, and two days for the round that is then due
cases:                              # in every case, a probe that fails is replaced
  run to failure:
    <<: &no_alarms {components.on_air_alarm: null, components.on_recycle_alarm: null}
    components.rounds: null
  every week: {<<: *no_alarms, components.rounds.every: 1 w}
  every 4 weeks: {<<: *no_alarms, components.rounds.every: 4 w}
  every 12 weeks: {<<: *no_alarms, components.rounds.every: 12 w}
  on alarm: {components.rounds: null}
objective: {minimize: cost}
constraints:
  SNH_violation: {max: 0.07}      # weekly calibration leaves about 0.05, from load peaks and rain
