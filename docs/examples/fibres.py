"""How much does this slab lose, without fibres and with them?"""

from spall_fenics import load_case, run

slab = {
    "concrete": {"grade": "C50/60"},
    "geometry": {"thickness_mm": 200},
    "initial": {"moisture_percent": 4},
    "faces": {"exposed": {"fire": "ISO 834"}, "unexposed": {}},
    "spalling": {"model": "flaking"},
    "mechanics": {"restraint": "no-bending"},
    "time": {"duration_min": 30},
}
for dose in (0, 2):
    summary = run(load_case(slab, {"concrete.pp_fibres_kg_m3": dose})).summary
    assert summary["status"] == "completed"
    print(f"{dose} kg/m³: {summary['spalling_depth_mm']:.0f} mm spalled")
    print(f"  the chance of spalling is {summary['spalling_probability']:.0%}")
