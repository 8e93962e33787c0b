"""A month without faults, in which the rules trust a single sensor for each measurement"""

from valley import month

scenario = month(__doc__, validation=False)
