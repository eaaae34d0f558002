"""Three slabs beside OpenSees, which is fed by our own export. It must be on the PATH."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from spall_fenics import Result, load_case, run
from spall_fenics.codes.en1363_1_2020.deflection import failure_minutes
from spall_fenics.exports.files import export

PROGRAM = shutil.which("OpenSees")
_TOP = {"diameter_mm": 12, "yield_MPa": 500, "depth_mm": 144, "spacing_mm": 150}
_SIMPLE = {"member.spans_m": [4], "member.load_kN_m": 19}
SLABS = {
    "simple": _SIMPLE,
    "two-span": {"member.spans_m": [4, 4], "member.load_kN_m": 26, "reinforcement.1": _TOP},
    "restrained": _SIMPLE | {"member.axial_stiffness_kN_m": 5e3},
}
_ELEMENTS, _STEP = 24, 15.0  # in a span; s


def ours(name: str) -> Result:
    changes = {"physics": "conduction", "mechanics.moment_kNm": 0, "member.kind": "span"}
    changes |= {"time.duration_min": 200, "output.field_interval_s": 30}
    return run(load_case("floor", changes | SLABS[name]), allowance=False)


def _script(result: Result, end: float) -> str:
    """In N and mm."""
    case, member = result.case, result.case.member
    f_c, half, count = case.resisting_strength / 1e6, 500.0 * case.area, len(member.spans_m)
    last = count * _ELEMENTS + 1
    lines = ["model basic -ndm 2 -ndf 3", f"set elements {last - 1}"]
    lines += [f"node {n + 1} {1e3 * member.spans_m[0] * n / _ELEMENTS} 0" for n in range(last)]
    lines += [f"fix {n * _ELEMENTS + 1} {int(n == 0)} 1 0" for n in range(count + 1)]
    bars = "; ".join(f"fiber {1e3 * g.x[0, 0] - half} 0 {1e6 * g.area} 2" for g in case.bars)
    lines += [
        f"uniaxialMaterial ConcreteECThermal 1 {-f_c} -0.0025 {-0.2 * f_c} -0.02 0.1 0.05 50",
        "uniaxialMaterial SteelECThermal 2 EC2NH 500 200000 0.001",
        f"section FiberThermal 1 {{patch rect 1 90 1 {-half} -500 {half} 500; {bars}}}",
        "geomTransf Corotational 1",
        *(f"element dispBeamColumnThermal {n} {n} {n + 1} 3 1 1" for n in range(1, last)),
    ]
    if spring := member.axial_stiffness_kN_m:
        lines += [f"node 999 {1e3 * sum(member.spans_m)} 0", "fix 999 1 1 1"]
        lines += [f"uniaxialMaterial Elastic 3 {spring}"]
        lines += [f"element zeroLength 999 999 {last} -mat 3 -dir 1"]
    share = member.load_kN_m * 1e3 * member.spans_m[0] / _ELEMENTS
    loads = "; ".join(f"load {n} 0 {-share} 0" for n in range(2, last))
    return (
        "\n".join(lines)
        + f"""
pattern Plain 1 Linear {{{loads}}}
constraints Plain; numberer RCM; system BandGeneral; test NormDispIncr 1e-3 200; algorithm Newton
integrator LoadControl 0.05; analysis Static; analyze 20
loadConst -time 0
pattern Plain 2 Linear {{source temperatures.dat.tcl}}
set out [open sags.txt w]
integrator LoadControl {_STEP}
while {{1}} {{
    set sag 0
    for {{set n 1}} {{$n <= {last}}} {{incr n}} {{set sag [expr max($sag, -[nodeDisp $n 2])]}}
    puts $out "[getTime] $sag"
    if {{[getTime] + {_STEP} > {end} || $sag > 1000}} break
    algorithm Newton
    if {{[analyze 1] != 0}} {{
        algorithm KrylovNewton
        if {{[analyze 1] != 0}} break
    }}
}}
close $out
"""
    )


@dataclass(frozen=True)
class Pair:
    result: Result
    minutes: np.ndarray
    sags: np.ndarray
    """OpenSees', in mm, up to its last step."""

    def deflections(self, minutes: list[float]) -> tuple[np.ndarray, np.ndarray]:
        history = self.result.history
        own = np.interp(minutes, history["time_s"] / 60.0, history["deflection_mm"], right=np.nan)
        return own, np.interp(minutes, self.minutes, self.sags, right=np.nan)

    @property
    def failure_minutes(self) -> float | None:
        """OpenSees', by the same limits on deflection. Its bars never break, so it hardly falls."""
        span, depth = self.result.case.member.spans_m[0], self.result.case.area
        return failure_minutes(self.minutes, 1e-3 * (self.sags - self.sags[0]) * depth / span**2)


def compare(name: str) -> Pair:
    result = ours(name)
    unloaded = {"member": None, "criteria": None}  # so that its temperatures outlast it
    heat = run(load_case(result.case, unloaded), allowance=False)
    with TemporaryDirectory() as folder:
        export(heat, "opensees", Path(folder), overwrite=False)
        Path(folder, "slab.tcl").write_text(_script(result, heat.case.time.duration))
        subprocess.run([PROGRAM, "slab.tcl"], cwd=folder, capture_output=True, check=True)
        seconds, sags = np.loadtxt(Path(folder, "sags.txt"), ndmin=2).T
    return Pair(result, seconds / 60.0, sags)


if __name__ == "__main__":
    for slab in SLABS:
        pair = compare(slab)
        print(slab, *(sags.round() for sags in pair.deflections([0, 30, 60, 90, 120])))
        end, failure = pair.result.summary["end_time_min"], pair.result.summary["failure"]
        print(f"  ends at {end:.1f} min ({failure}); OpenSees fails at {pair.failure_minutes}")
