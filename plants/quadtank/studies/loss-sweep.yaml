format: 1
description: How many messages can a level loop lose, and should its controller act on an old value?
scenario: ../lossy-loop.yaml
replicates: 20
cases:
  continue: {components.lic1.on_stale: continue}  # the controller goes on integrating the last value
  hold: {components.lic1.on_stale: hold}  # it holds its output until a new one comes
vary:
  components.uplink.loss: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
