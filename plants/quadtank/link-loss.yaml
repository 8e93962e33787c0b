format: 1
description: The radio drops for 20 minutes, and a surge reaches tank 1 meanwhile. A local controller takes over.
duration: 1 h
seed: 1
components:
  plant:
    type: fmu
    model: QuadTank.mo
    step: 1 s
    parameters: {h1_start: 16, h2_start: 8.9, h3_start: 0.41, h4_start: 3.2}  # at rest, at 4.53 V and 1.5 V
    inputs: {v1: pump1, v2: surge}
  # The disturbance: pump 2 runs twice as fast for half an hour. Its water reaches tank 1 through tank 3.
  surge: {type: source, points: [[0 s, 1.5], [25 min, 3], [55 min, 1.5]], unit: V}

  # At the station
  lt1: {type: sensor, input: plant.h1, every: 1 s, noise: 0.02, range: [0, 20]}
  guard: {type: watchdog, input: command, fallback: local, timeout: 30 s, hold_off: 30 s}
  on_remote: {type: expression, formula: not guard.tripped}
  local: {type: pid, input: lt1, every: 5 s, setpoint: 16, kp: 1, ti: 60 s, bias: 4.53, limits: [0, 10],
          manual: on_remote, manual_output: command}
  pump1: {type: actuator, input: guard, range: [0, 10], unit: V}

  # Modbus over a slow radio
  radio:
    type: channel
    bit_rate: 1200
    bits_per_byte: 11
    turnaround: 50 ms
    loss: {good_to_bad: 0.01, bad_to_good: 0.5}
    outages: [{start: 20 min, end: 40 min}]
  scada: {type: master, every: 5 s, timeout: 1 s, retries: 2}
  level: {type: link, input: lt1, preset: modbus, master: scada, channel: radio, timeout: 30 s, historian: true}
  on_local: {type: link, input: guard.tripped, preset: modbus, master: scada, channel: radio}
  position: {type: link, input: pump1, preset: modbus, master: scada, channel: radio}
  command: {type: link, input: lic1, preset: modbus, master: scada, channel: radio, direction: down,
            integrity: 5 s}

  # In the control room. While the station runs by itself, this follows the pump, and so takes over smoothly.
  lic1: {type: pid, input: level, every: 5 s, setpoint: 16, kp: 1, ti: 60 s, bias: 4.53, limits: [0, 10],
         manual: on_local, manual_output: position, on_stale: hold, unit: V}

record:
  every: 5 s
  signals: [plant.h1, level, level.age, level.stale, lic1, pump1, guard.tripped, surge, radio.state]
kpis:
  overflow: {type: time_above, signal: plant.h1, limit: 19.99}
  nearly_empty: {type: time_below, signal: plant.h1, limit: 4}
  highest: {type: max, signal: plant.h1}
  lowest: {type: min, signal: plant.h1}
  level_error: {type: rmse, signal: plant.h1, reference: 16}
  alarm_delay: {type: alarm_delay, signal: plant.h1, seen: level, below: 14, above: 18, end: 40 min}
  blind: {type: time_stale, link: level}
  radio_load: {type: channel_utilisation, channel: radio, end: 20 min}
