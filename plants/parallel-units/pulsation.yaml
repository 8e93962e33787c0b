format: 1
description: One of two parallel reactors gets a pulsating pump, and their alarm balances diverge
duration: 9 d
seed: 1
components:
  plant:
    type: fmu
    model: ParallelUnits.mo
    step: 1 min
    inputs: {demand: demand, slurry1: pump1, slurry2: delivery2}
  nominal: {type: source, value: 1}
  demand: {type: sensor, input: nominal, every: 3 h, noise: 0.06}   # a random load, which both reactors feel

  tt1: &sensor {type: sensor, input: plant.T1, every: 1 min, noise: 0.3}
  tt2: {<<: *sensor, input: plant.T2}
  tic1: &loop {type: pid, input: tt1, every: 1 min, setpoint: 77, kp: -0.1, ti: 20 min, bias: 10, limits: [0, 20]}
  tic2: {<<: *loop, input: tt2}
  pump1: {type: actuator, input: tic1}
  pump2:
    type: actuator
    input: tic2
    faults:
      modes:
        pulsation: {like: ok}
      script: [{at: 6990 min, state: pulsation}]
  # While it pulsates, the pump loses 40 % of its flow in one minute out of 44, at random.
  stroke: {type: sensor, input: nominal, every: 1 min, noise: 1}
  delivery2: {type: expression, formula: "pump2 * (0.6 if pump2.state == 'pulsation' and stroke > 3 else 1)"}

  chart1: &chart {type: moving_limits, input: tt1, window: 80, limit: 3, typical: 3, span: 0.004}
  chart2: {<<: *chart, input: tt2}
  reactor1: {type: alarm_balance, charts: [chart1]}
  reactor2: {type: alarm_balance, charts: [chart2]}
  monitor:
    type: divergence
    inputs: [reactor1.balance, reactor2.balance]
    limit: 5
    suspects: {reactor1: pump1, reactor2: pump2}
record:
  every: 1 min
  signals: [tt1, tt2, chart2.low, chart2.high, reactor1.balance, reactor2.balance, monitor.divergence, monitor]
kpis:
  delay: &score {type: detection_delay, detector: monitor, faults: [pump1, pump2]}
  missed: {<<: *score, type: missed_faults}
  false_alarms: {<<: *score, type: false_alarms}
  isolation: {<<: *score, type: correct_isolation}
  divergence: {type: max, signal: monitor.divergence}
