from pathlib import Path

import numpy as np

from spall_fenics.results.files import write_columns, write_csv


def test_columns_of_numbers_are_written_as_any_table_is():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3, 200)) * 10.0 ** rng.integers(-20, 20, (3, 200))
    values[1, ::7], values[2, ::5], values[2, 1::9], values[0, 3] = np.nan, np.inf, -np.inf, 0.0
    columns = dict(zip(["time_s", "=T_nan, hot_C", "P"], values, strict=True))
    write_columns(Path("quick.csv"), columns)
    write_csv(Path("plain.csv"), list(columns), values.T.tolist())
    assert Path("quick.csv").read_text() == Path("plain.csv").read_text()
