"""Discrete-event co-simulation of FMU plants with faulty instruments, maintenance, links and control."""

import lazy_loader

# The public names stand in __init__.pyi. Each is imported on first use, which keeps the command line quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
