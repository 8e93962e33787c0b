format: 1
description: With fixed chokes, at what supply of gas do the wells oscillate, and at what supply does the oil stop?
scenario: ../low-supply.yaml
vary:
  components.supply.points.1.1: [40000, 500, 2000, 10000, 20000, 500000, 2000000, 3000000]
