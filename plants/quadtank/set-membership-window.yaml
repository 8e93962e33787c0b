extends: set-membership.yaml
description: A leak a tenth the size, which single steps miss and a window with constant parameters finds
components:
  leak1: {points: [[0 s, 0], [10 min, 0.00355]]}
  leak3: {points: [[0 s, 0]]}
  monitor: {window: 60}
