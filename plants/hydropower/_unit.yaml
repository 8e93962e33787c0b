# The unit under its governor, at rest with the guide vanes 80 % open.
extends: _governor.yaml
components:
  plant: {type: fmu, model: Hydropower.mo, step: 10 ms, inputs: {gate: gate}}
  tachometer: {type: sensor, input: plant.speed, every: 10 ms}
record: {every: 20 ms}
kpis:
  peak_head: {type: max, signal: plant.head}
  peak_speed: {type: max, signal: plant.speed}
  final_gate: {type: last, signal: gate}
  final_power: {type: last, signal: plant.power}
