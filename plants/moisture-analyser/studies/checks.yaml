format: 1
description: How often to check the analyser against the oven
scenario: ../lab-check.yaml
replicates: 20
cases:
  daily:
  weekly: {components.oven.every: 7 d, components.noted.every: 7 d}
  never: {components.chart.limit: 1e9}
