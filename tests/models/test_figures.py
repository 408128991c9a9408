import io

import pandas as pd

from fsqlab.models.figures import Figure


def test_a_download_keeps_every_digit_and_gives_a_spreadsheet_no_formula():
    table = pd.DataFrame({"=name": ["=1+1", "@sum", "plain"], "value": [-1 / 3, 1e-300, 2.0]})
    read = pd.read_csv(io.StringIO(Figure(table, "").to_csv()), float_precision="round_trip")
    assert read["'=name"].tolist() == ["'=1+1", "'@sum", "plain"]
    assert read["value"].tolist() == table["value"].tolist()
