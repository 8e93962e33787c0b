format: 1
description: The radio drops for 20 minutes. Does tank 1 overflow, and which fallback prevents it?
scenario: ../link-loss.yaml
replicates: 10
cases:
  hold: {components.guard.fallback: command}  # a link's output keeps the last value delivered
  safe: {components.guard.fallback: 0}  # the pump stops
  local: {components.guard.fallback: local}
objective: {minimize: level_error}
