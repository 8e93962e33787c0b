"""From Modelica source to an FMU.

`syntax` parses, `flatten` gives scalar equations, `analyse` sorts them into assignments, and `export`
writes those as C, to be linked with the fixed code in `runtime`. None of these is imported while the
cache has the FMU.
"""

from cosim.modelica.builder import build
from cosim.modelica.sources import source_files

__all__ = ["build", "source_files"]
