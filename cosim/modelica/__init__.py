"""From Modelica source to an FMU."""
