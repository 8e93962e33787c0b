format: 1
description: From a thin seed sludge and an empty settler to the benchmark's steady state, in open loop.
duration: 200 d
components:
  plant:                          # its inputs start at the constant influent and the open-loop settings
    type: fmu
    model: BSM1.mo
    step: 6 h
    parameters:
      #         SI SS XI   XS   XBH  XBA XP   SO SNO SNH SND XND SALK
      Z_start: [5, 5, 100, 100, 500, 20, 100, 2, 0,  30, 1,  1,  7]
      TSS_start: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
record:
  every: 6 h
  signals: [plant.SNH5, plant.SNO5, plant.SO5, plant.TSSe, plant.tank5.TSS, plant.tank5.XBA]
kpis:
  SNH5: {type: last, signal: plant.SNH5}
  SNO5: {type: last, signal: plant.SNO5}
  TSSe: {type: last, signal: plant.TSSe}
