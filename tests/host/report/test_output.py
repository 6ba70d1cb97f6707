import numpy as np
import pandas as pd
import pytest

from zafu.report.output import write_table


@pytest.mark.parametrize("rows", [0, 3, 120_001])
def test_a_table_of_any_length_is_written_as_pandas_writes_it(tmp_path, rows):
    values = np.random.default_rng(0).normal(size=rows)
    values[1::7] = np.nan
    table = pd.DataFrame({"time_s": np.arange(rows) / 200, "section": "café, I", "value": values})
    write_table(tmp_path / "table.csv", table)
    expected = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    assert (tmp_path / "table.csv").read_bytes() == expected.encode()
