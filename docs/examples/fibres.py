"""How much fibre does the B60 wall need?"""

from spall_fenics import load_case, run

for dose in (0, 2):
    changes = {"spalling.model": "poro-mechanical", "concrete.pp_fibres_kg_m3": dose}
    result = run(load_case("iso834", changes | {"time.duration_min": 20}))
    assert result.summary["status"] == "completed"
    print(f"{dose} kg/m³: {result.summary['spalling_depth_mm']:.0f} mm spalled")
    print(f"  {result.history['T_30mm_C'][-1]:.0f} °C at 30 mm")
    print(f"  {result.profiles[-1]['P_MPa'].max():.1f} MPa in the pores at the end")
