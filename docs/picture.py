"""Draw the README's picture from the shipped cases: python docs/picture.py"""

from pathlib import Path

import numpy as np

from spall_fenics import run
from spall_fenics.report.plotting import GREY, panels, style

wall, column = run("tunnel").profiles, run("c80-column").profiles[-1]
with style():
    figure, (left, right) = panels(2, height=3.9)
    x = np.array([profile.x_mm for profile in wall])
    minutes = np.broadcast_to([[profile.time_s / 60] for profile in wall], x.shape)
    mesh = left.pcolormesh(minutes, x, [p["P_MPa"] for p in wall], shading="gouraud")
    left.set(title="tunnel: a bare lining", xlabel="Time (min)", ylabel="Depth (mm)", ylim=(250, 0))
    left.text(70, 40, "spalled", ha="center")
    figure.colorbar(mesh, ax=left, label="Pore pressure (MPa)")
    mesh = right.tripcolor(
        *column.x_mm.T, column.cells, column["T_C"], shading="gouraud", cmap="inferno"
    )
    right.plot([0, 300, 300, 0, 0], [0, 0, 300, 300, 0], color=GREY)
    right.set(title="c80-column: after 120 min", xlabel="mm", aspect="equal")
    figure.colorbar(mesh, ax=right, label="Temperature (°C)")
    for axes in (left, right):
        axes.grid(False)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)
