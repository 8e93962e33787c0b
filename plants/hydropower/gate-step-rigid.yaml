extends: gate-step.yaml
description: The guide vanes close from 80 to 40 %, with incompressible water in a rigid penstock.
components:
  plant: {name: RigidHydropower}
