"""Keep a run, and open it again without solving."""

import pandas as pd

from spall_fenics import load_result, run

run("floor", "floor-run", report=False)

result = load_result("floor-run")  # as a cell's last line, it shows itself
history = pd.DataFrame(result.history).set_index("time_s")
figures = result.figures()  # Matplotlib figures, by their headings
print(history.loc[3600, "capacity_kNm"], *figures, sep="\n")
