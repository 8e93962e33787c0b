"""Tools for plant history. Each takes a file, a run's folder, a DataFrame, or a table that is read."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
