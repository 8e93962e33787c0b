"""A month without faults, in which voters validate all 21 measurements"""

from valley import month

scenario = month(__doc__)
