"""Every contender's job: two level loops on the quadruple tank, sampled and recorded each second."""

SETPOINTS = (12.4, 12.7)
NOISE, KP, TI, BIAS, LOW, HIGH = 0.05, 1.0, 60.0, 3.0, 0.0, 10.0
COLUMNS = ("time", "plant.h1", "plant.h2", "plant.h3", "plant.h4", "lt1", "lt2", "lic1", "lic2")
