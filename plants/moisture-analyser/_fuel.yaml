components:
  moisture:       # assumed: a round of twelve loads of fuel
    type: source
    unit: "%"
    cycle: 83 h
    points: [[0 h, 41], [3.5 h, 52], [10.5 h, 23], [17.5 h, 61], [24.5 h, 36], [31.5 h, 12], [38.5 h, 47],
             [45.5 h, 65], [52.5 h, 29], [59.5 h, 56], [66.5 h, 18], [73.5 h, 44], [80.5 h, 41]]
  amplitude:      # the slow part of the NMR signal, from the paper's equation 3 solved for it
    type: expression
    formula: (0.0778 - sqrt(0.0778^2 - 4 * 2.458e-5 * (moisture - 7.3396))) / (2 * 2.458e-5)
