extends: set-membership.yaml
description: A leak of 7.5 % of tank 1's outlet, which single steps miss and a window with constant parameters finds
components:
  leak1: {points: [[0 s, 0], [10 min, 0.005325]]}
  leak3: {points: [[0 s, 0]]}
  monitor: {window: 60}
