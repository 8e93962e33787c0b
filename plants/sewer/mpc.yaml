format: 1
description: A predictive controller sets the five tanks' outflows, and local PI loops move the gates.
extends: no-control.yaml
components:
  plant:
    inputs:
      opening: [gate1, gate2, gate3, gate4, gate5]

  # Levels, the flows through the gates, and those of the links and of area 3. Noise is 0.1 % of the span.
  lt1: {type: sensor, input: "plant.level[1]", every: 3 min, noise: 0.005, range: [0, 5]}
  lt2: {type: sensor, input: "plant.level[2]", every: 3 min, noise: 0.005, range: [0, 5]}
  lt3: {type: sensor, input: "plant.level[3]", every: 3 min, noise: 0.005, range: [0, 5]}
  lt4: {type: sensor, input: "plant.level[4]", every: 3 min, noise: 0.005, range: [0, 5]}
  lt5: {type: sensor, input: "plant.level[5]", every: 3 min, noise: 0.005, range: [0, 5]}
  ft1: {type: sensor, input: "plant.outflow[1]", every: 3 min, noise: 60}
  ft2: {type: sensor, input: "plant.outflow[2]", every: 3 min, noise: 13}
  ft3: {type: sensor, input: "plant.outflow[3]", every: 3 min, noise: 18}
  ft4: {type: sensor, input: "plant.outflow[4]", every: 3 min, noise: 43}
  ft5: {type: sensor, input: "plant.outflow[5]", every: 3 min, noise: 193}
  qt1: {type: sensor, input: "plant.q[1]", every: 3 min, noise: 60}
  qt2: {type: sensor, input: "plant.q[2]", every: 3 min, noise: 13}
  qt3: {type: sensor, input: "plant.q[3]", every: 3 min, noise: 30}
  qt4: {type: sensor, input: "plant.q[4]", every: 3 min, noise: 43}
  qt5: {type: sensor, input: "plant.q[5]", every: 3 min, noise: 43}
  qt6: {type: sensor, input: "plant.q[6]", every: 3 min, noise: 151}
  qt7: {type: sensor, input: "plant.q[7]", every: 3 min, noise: 43}
  qt8: {type: sensor, input: "plant.q[8]", every: 3 min, noise: 236}
  qt9: {type: sensor, input: "plant.q[9]", every: 3 min, noise: 60}
  rt3: {type: sensor, input: runoff.area3, every: 3 min, noise: 18}

  even:
    type: python
    object: setpoints.py:EvenFilling
    every: 3 min
    levels: [lt1, lt2, lt3, lt4, lt5]
    areas: [1188, 252, 348, 852, 2988]
    discharges: [18900, 4000, 5500, 13600, 61200]

  mpc:
    type: mpc
    every: 3 min
    horizon: 10
    terminal: none  # No steady state gives 60,000 m3/d. A cost of going on for ever would keep the tanks full.
    model:  # Each level moves by its net inflow / area, and each link's flow by its net inflow / tau.
      time: continuous
      per: 1 d
      states: [h1, h2, h3, h4, h5, q3, q7, q8, q9]
      inputs: [u1, u2, u3, u4, u5, q1, q2, q4, q5, q6, r3]
      a:
        - [0, 0, 0, 0, 0, 0, 0, 0, 0]
        - [0, 0, 0, 0, 0, 0, 0, 0, 0]
        - [0, 0, 0, 0, 0, 0.002874, 0, 0, 0]
        - [0, 0, 0, 0, 0, 0, 0, 0, 0]
        - [0, 0, 0, 0, 0, 0, 0, 0.0003347, 0]
        - [0, 0, 0, 0, 0, -96.15, 0, 0, 0]
        - [0, 0, 0, 0, 0, 0, -48.08, 0, 0]
        - [0, 0, 0, 0, 0, 0, 96.15, -96.15, 0]
        - [0, 0, 0, 0, 0, 0, 0, 0, -96.15]
      b:
        - [-0.0008418, 0, 0, 0, 0, 0.0008418, 0, 0, 0, 0, 0]
        - [0, -0.003968, 0, 0, 0, 0, 0.003968, 0, 0, 0, 0]
        - [0, 0, -0.002874, 0, 0, 0, 0, 0, 0, 0, 0]
        - [0, 0, 0, -0.001174, 0, 0, 0, 0.001174, 0, 0, 0]
        - [0, 0, 0, 0, -0.0003347, 0, 0, 0, 0, 0, 0]
        - [0, 96.15, 0, 0, 0, 0, 0, 0, 0, 0, 96.15]
        - [0, 0, 0, 48.08, 0, 0, 0, 0, 0, 0, 0]
        - [0, 0, 0, 0, 0, 0, 0, 0, 96.15, 96.15, 0]
        - [96.15, 0, 96.15, 0, 96.15, 0, 0, 0, 0, 0, 0]
    states: {h1: lt1, h2: lt2, h3: lt3, h4: lt4, h5: lt5, q3: qt3, q7: qt7, q8: qt8, q9: qt9}
    disturbances: {q1: qt1, q2: qt2, q4: qt4, q5: qt5, q6: qt6, r3: rt3}
    inputs:
      u1: {setpoint: even.flow1, weight: 1.0e-8, limits: [0, 59800], unit: m3/d}
      u2: {setpoint: even.flow2, weight: 1.0e-8, limits: [0, 12700], unit: m3/d}
      u3: {setpoint: even.flow3, weight: 1.0e-8, limits: [0, 17500], unit: m3/d}
      u4: {setpoint: even.flow4, weight: 1.0e-8, limits: [0, 42900], unit: m3/d}
      u5: {setpoint: even.flow5, weight: 1.0e-8, limits: [0, 193400], unit: m3/d}
    outputs:
      h1: {setpoint: even, weight: 1, limits: [0, 4.9]}
      h2: {setpoint: even, weight: 1, limits: [0, 4.9]}
      h3: {setpoint: even, weight: 1, limits: [0, 4.9]}
      h4: {setpoint: even, weight: 10, limits: [0, 4.9]}
      h5: {setpoint: even, weight: 50, limits: [0, 4.9]}
      q3: {limits: [0, 30200]}
      q7: {limits: [0, 42900]}
      q8: {limits: [0, 236400]}
      q9: {setpoint: 60000, weight: 1.0e-6, limits: [0, 60000], limit_weight: hard}

  # With its tank full, each loop's integral takes up 70 % of an error in one sample.
  fic1: {type: pid, input: ft1, setpoint: mpc.u1, every: 3 min, kp: 4.1e-6, ti: 45 s, bias: 1, limits: [0, 1]}
  fic2: {type: pid, input: ft2, setpoint: mpc.u2, every: 3 min, kp: 2.0e-5, ti: 45 s, bias: 1, limits: [0, 1]}
  fic3: {type: pid, input: ft3, setpoint: mpc.u3, every: 3 min, kp: 1.4e-5, ti: 45 s, bias: 1, limits: [0, 1]}
  fic4: {type: pid, input: ft4, setpoint: mpc.u4, every: 3 min, kp: 5.8e-6, ti: 45 s, bias: 1, limits: [0, 1]}
  fic5: {type: pid, input: ft5, setpoint: mpc.u5, every: 3 min, kp: 1.3e-6, ti: 45 s, bias: 1, limits: [0, 1]}
  gate1: {type: actuator, input: fic1, range: [0, 1]}
  gate2: {type: actuator, input: fic2, range: [0, 1]}
  gate3: {type: actuator, input: fic3, range: [0, 1]}
  gate4: {type: actuator, input: fic4, range: [0, 1]}
  gate5: {type: actuator, input: fic5, range: [0, 1]}

  # Smoothness: the squared moves of the flow set points.
  last1: {type: delay, input: mpc.u1}
  last2: {type: delay, input: mpc.u2}
  last3: {type: delay, input: mpc.u3}
  last4: {type: delay, input: mpc.u4}
  last5: {type: delay, input: mpc.u5}
  moves:
    type: expression
    every: 3 min
    formula: (mpc.u1 - last1)^2 + (mpc.u2 - last2)^2 + (mpc.u3 - last3)^2 + (mpc.u4 - last4)^2 + (mpc.u5 - last5)^2
    unit: m6/d2

kpis:
  smoothness: {type: mean, signal: moves}
