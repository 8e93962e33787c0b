extends: swing.yaml
description: The supply falls below what four wells take. The swing producer shuts, and the pressure is lost.
components:
  supply: {points: [[0 h, 40000], [10 h, 31000]]}
