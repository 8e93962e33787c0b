# A transient-droop governor with the paper's settings. It reads `tachometer`, and moves `gate`.
format: 1
components:
  reference: {type: source, value: 0.8}  # the opening at the rated speed
  error: {type: expression, formula: 1 - tachometer + 0.1 * (reference - gate) - transient}
  pilot: {type: filter, input: error, every: 10 ms, lag: 40 ms, initial: 0}
  gate: {type: filter, input: pilot, every: 10 ms, integrator: 0.2 s, initial: 0.8, limits: [0, 1],
         rate_limit: [0.2, 0.05]}
  transient: {type: filter, input: gate, every: 10 ms, gain: 0.04, washout: 1.75 s}
