import pytest

from tests.report.support import chromium, noisy_study, station


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def run():
    return station(kpis={"highest": {"type": "max", "signal": "lt"}})


@pytest.fixture(scope="session")
def study():
    """The cheapest case, 2, breaks the constraint, so 4 is the best."""
    return noisy_study(
        replicates=8,
        vary={"components.x.mean": [8, 2, 4, 6]},
        objective={"minimize": "cost"},
        constraints={"gain": {"min": 3}},
    )
