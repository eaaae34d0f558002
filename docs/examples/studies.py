"""The four studies, on the first 5 minutes of the shipped tunnel."""

from spall_fenics import calibrate, design, load_case, risk, sweep

FIBRES = "concrete.pp_fibres_kg_m3"
changes = {"criteria.standard": None, "criteria.spalling_depth_mm": 5, "time.duration_min": 5}
case = load_case("tunnel", changes)

rows = sweep(case, {FIBRES: [0, 1]})
ensemble = risk(case, {"initial.moisture_percent": (3, 5)}, runs=8)
least = design(case, FIBRES, between=(0, 2))
fit = calibrate(case, spalled_mm=10)

print([row["passed"] for row in rows], ensemble["depth_range_mm"], least["value"], fit["keys"])
