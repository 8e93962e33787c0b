extends: _fuel.yaml
description: Pairs of NMR amplitudes and oven results, from which cosim fit-model finds the analyser's curve
duration: 50 d
seed: 1
components:
  probe: {type: sensor, input: amplitude, every: 6 h, average: 15 s, noise: 9}
  oven: {type: sensor, input: moisture, every: 6 h, noise: 2.47}    # filed under the time of sampling
record: {every: 6 h, signals: [probe, oven]}
