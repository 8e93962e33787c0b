import os
import signal

from hypothesis import HealthCheck, settings

from tests.support import CACHE

os.environ.setdefault("COSIM_CACHE", str(CACHE / "cosim"))

# A shell ignores Ctrl-C in what it starts in the background, and the tests' processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
