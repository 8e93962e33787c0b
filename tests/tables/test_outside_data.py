"""Real files, against pandas and NumPy told by hand how to read each."""

import numpy as np
import pandas as pd
import pytest

from cosim.tables import read_table
from tests.support import outside_data
from tests.tables.support import noted


def test_logan_river():
    path = outside_data("logan-river-2019.csv")
    expected = pd.read_csv(path, index_col=0, parse_dates=True)
    table = read_table(path)
    np.testing.assert_allclose(table.data, expected, rtol=1e-14)
    np.testing.assert_array_equal(table.start + pd.to_timedelta(table.data.index, "s"), expected.index)
    flagged = [table.column(f"{name}_qual").count() for name in ("temp", "cond", "ph", "do", "turb", "stage")]
    assert flagged == [198, 519, 123, 5674, 71, 5021]
    assert noted(table, "'NULL'", f"{expected.isna().sum().sum():,} cells")
    assert noted(table, "-9999 is kept", f"{(expected == -9999).sum().sum():,} cells")
    np.testing.assert_allclose(
        read_table(path, missing=-9999).data, expected.replace(-9999, np.nan), rtol=1e-14
    )


def test_logan_river_calibrations():
    path = outside_data("logan-river-ph-calibrations.csv")
    table = read_table(path)
    assert len(table.data) == 45
    np.testing.assert_array_equal(table.data["gap"], pd.read_csv(path, header=1)["gap"])
    starts = table.start + pd.to_timedelta(table.data.index, "s")
    days = (pd.DatetimeIndex(table.data["end"]) - starts) / pd.Timedelta(days=1)
    assert round(np.median(days), 1) == 21.0


@pytest.mark.parametrize("name", ["tep_d00", "tep_d00_te", "tep_d01_te", "tep_d04_te"])
def test_tennessee_eastman(name):
    path, is_transposed = outside_data(f"{name}.dat"), name == "tep_d00"
    table = read_table(path, every="3 min", transpose=is_transposed)
    assert table.data.shape == (500 if is_transposed else 960, 52)
    np.testing.assert_array_equal(table.data, np.loadtxt(path, unpack=is_transposed))
    assert noted(read_table(path), "option transpose") == is_transposed


def test_gas_furnace():
    path = outside_data("gas-furnace.csv")
    table = read_table(path, every="9 s")
    np.testing.assert_array_equal(table.data, pd.read_csv(path))
    assert (list(table.data), table.data.index[-1]) == (["InputGasRate", "CO2"], 295 * 9)


def test_bsm1_influent():
    path = outside_data("bsm1-dry-influent.csv")
    expected = np.loadtxt(path, delimiter=",")
    table = read_table(path, time=1, time_unit="d")
    np.testing.assert_array_equal(table.data, expected[:, 1:])
    np.testing.assert_allclose(table.data.index, expected[:, 0] * 86_400)
