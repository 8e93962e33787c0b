"""The remote measurements share a channel that fails for hours at a time"""

from valley import month

import cosim

fibre = cosim.Channel(outages={"up": {"exponential": "3 d"}, "down": {"exponential": "6 h"}})
blind = {"type": "time_in", "signal": "L3_link.stale", "share": True}

scenario = month(__doc__, channel=fibre).override({"kpis.blind": blind})
