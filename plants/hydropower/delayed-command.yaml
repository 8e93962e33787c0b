extends: gate-step.yaml
description: The governor's command takes 1.5 s to reach the pilot valve, and the guide vanes overshoot.
duration: 1 min
components:
  downlink: {type: link, input: error, delay: 1.5 s}
  pilot: {input: downlink}
