import io

import numpy as np
import pandas as pd
import pytest

from fsqlab.models.figures import Figure, series, tidy


def test_a_download_keeps_every_digit_and_gives_a_spreadsheet_no_formula():
    table = pd.DataFrame({"=name": ["=1+1", "@sum", "plain"], "value": [-1 / 3, 1e-300, 2.0]})
    read = pd.read_csv(io.StringIO(Figure(table, "").to_csv()), dtype={"value": str}).astype({"value": float})
    assert read["'=name"].tolist() == ["'=1+1", "'@sum", "plain"]
    assert read["value"].tolist() == table["value"].tolist()


@pytest.mark.parametrize(
    "odd", [[1, 2], [0.5, np.nan], ["a", "b"], [True, False], [1j, 2], np.array([0, 1], "datetime64[s]"), []]
)
@pytest.mark.parametrize("again", ["a", "c"])
def test_tables_are_joined_and_split_as_pandas_does_it(odd, again):
    parts = series("a", x=[1, 2, 3], y=0.5), series("b", odd=odd, x=4), series(again, y=[7, 8], x=[5, 6])
    table = tidy(*parts)
    pd.testing.assert_frame_equal(table, pd.concat([part for part in parts if len(part)], ignore_index=True))
    found, expected = Figure(table, "").by_series(), dict(iter(table.groupby("series", sort=False)))
    assert list(found) == list(expected)
    for name, rows in expected.items():
        pd.testing.assert_frame_equal(found[name], rows)
