extends: frequency-dip.yaml
description: The speed sensor sticks during a dip in frequency, so the extra power stays on when the grid recovers.
components:
  tachometer: {faults: {script: [{at: 30 s, state: stuck}]}}
