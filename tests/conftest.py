import os

from hypothesis import HealthCheck, settings

from tests.support import CACHE

os.environ.setdefault("COSIM_CACHE", str(CACHE / "cosim"))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
