format: 1
description: The benchmark's protocol in open loop. Four dry weeks, of which the last is evaluated.
duration: 28 d
seed: 1
components:
  influent: {type: python, object: influent.py:Influent}   # `file: x.csv` plays a file instead
  plant:
    type: fmu
    model: BSM1.mo
    step: 1 min
    solver: explicit                # stability keeps its steps short, so a loose tolerance loses nothing
    tolerance: 1.0e-3
    parameters: {warmup: 1814400}   # 21 d
    inputs:
      {Qin: influent.Q, SIin: influent.SI, SSin: influent.SS, XIin: influent.XI, XSin: influent.XS,
       XBHin: influent.XBH, XBAin: influent.XBA, XPin: influent.XP, SOin: influent.SO, SNOin: influent.SNO,
       SNHin: influent.SNH, SNDin: influent.SND, XNDin: influent.XND, SALKin: influent.SALK}
record:
  every: 15 min
  signals: [influent.Q, influent.SNH, plant.SO5, plant.SNO2, plant.SNHe, plant.Ntote, plant.TSSe]
kpis:                               # the model integrates each of these, from its `warmup` on
  EQI: {type: last, signal: plant.EQI}
  AE: {type: last, signal: plant.AE}
  PE: {type: last, signal: plant.PE}
  SP: {type: last, signal: plant.SP}
  OCI: {type: last, signal: plant.OCI}
  SNH_violation: {type: last, signal: plant.SNH_limit.share}
  Ntot_violation: {type: last, signal: plant.Ntot_limit.share}
  TSS_violation: {type: last, signal: plant.TSS_limit.share}
  COD_violation: {type: last, signal: plant.COD_limit.share}
  BOD5_violation: {type: last, signal: plant.BOD5_limit.share}
