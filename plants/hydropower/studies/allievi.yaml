format: 1
description: How high does the head at a closing valve rise? Allievi's charts give 2.0, 1.6, 1.3 and 3.8 times.
scenario: ../valve-closure.yaml
cases:  # The valve begins to close at 1 s.
  1 s, 1 m/s: {components.command.points.2.0: 2 s}
  3 s, 1 m/s: {components.command.points.2.0: 4 s}
  5.2 s, 1 m/s: {components.command.points.2.0: 6.2 s}
  3 s, 4 m/s, no friction:
    components.command.points.2.0: 4 s
    components.plant.parameters: {velocity: 4, penstock.friction: 0}
