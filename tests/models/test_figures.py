import io

import numpy as np
import pandas as pd
import pytest

from fsqlab.models.figures import Figure, marks, series, tidy


def test_a_download_keeps_every_digit_and_gives_a_spreadsheet_no_formula():
    table = pd.DataFrame({"=name": ["=1+1", "@sum", "plain"], "value": [-1 / 3, 1e-300, 2.0]})
    read = pd.read_csv(io.StringIO(Figure(table, "").to_csv()), dtype={"value": str}).astype({"value": float})
    assert read["'=name"].tolist() == ["'=1+1", "'@sum", "plain"]
    assert read["value"].tolist() == table["value"].tolist()


@pytest.mark.parametrize("odd", [[1, 2], [0.5, np.nan], ["a", "b"], [True, False], [1j, 2], []])
@pytest.mark.parametrize("again", ["a", "c"])
@pytest.mark.parametrize("make", [marks, series])
def test_tables_are_joined_and_split_as_pandas_does_it(odd, again, make):
    given = (
        ("a", {"x": [1, 2, 3], "y": 0.5}),
        ("b", {"odd": odd, "x": 4}),
        (again, {"y": [7, 8], "x": [5, 6]}),
    )
    frames = [pd.DataFrame({"series": name, **columns}) for name, columns in given]
    table = tidy(*(make(name, **columns) for name, columns in given))
    pd.testing.assert_frame_equal(table, pd.concat([each for each in frames if len(each)], ignore_index=True))
    found, expected = Figure(table, "").by_series(), dict(iter(table.groupby("series", sort=False)))
    assert list(found) == list(expected)
    for name, rows in expected.items():
        pd.testing.assert_frame_equal(pd.DataFrame(found[name], rows.index).astype(rows.dtypes), rows)
