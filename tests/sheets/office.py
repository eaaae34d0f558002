"""Random members, written into schedules in random office styles."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

import openpyxl

HEADINGS = {
    "mark": ["Mark", "Ref", "MEMBER", "name"],
    "kind": ["Type", "Element", "member type"],
    "depth": ["Thickness", "Depth", "h"],
    "width": ["Width", "b"],
    "span": ["Span", "Spans", "Length"],
    "ends": ["Ends", "Supports"],
    "dead": ["Gk", "Dead load", "G_k"],
    "imposed": ["Qk", "Imposed load", "Live load Qk"],
    "use": ["Use", "Category"],
    "bars": ["Bars", "Main bars"],
    "links": ["Links", "Stirrups"],
    "cover": ["Cover", "Nominal cover", "c_nom"],
    "grade": ["Grade", "Concrete"],
    "moisture": ["Moisture"],
    "rating": ["Rating", "Fire resistance"],
}
LENGTHS = {"mm": 1, "cm": 10, "m": 1000}
LOAD_UNITS = {"slab": "kN/m²", "beam": "kN/m", "column": "kN"}


@dataclass(frozen=True)
class Member:
    mark: str
    kind: str
    depth: float
    width: float | None
    spans: tuple
    dead: float
    imposed: float
    diameter: int
    count_or_spacing: int
    cover: int
    moisture: float

    def case(self):
        """By the keys of a case alone."""
        ending = {"slab": "kPa", "beam": "kN_m", "column": "kN"}[self.kind]
        bars = {"diameter_mm": self.diameter, "cover_mm": self.cover}
        data = {
            "member": {"kind": self.kind, "ends": "pinned"},
            "concrete": {"grade": "C35/45"},
            "initial": {"moisture_percent": self.moisture},
            "loads": {f"dead_{ending}": self.dead, f"imposed_{ending}": self.imposed},
            "criteria": {"rating": "REI60" if self.kind == "slab" else "R60"},
        }
        data["loads"]["category"] = "shop"
        if self.kind == "column":
            data["member"]["height_m"] = self.spans[0]
        else:
            data["member"]["spans_m"] = self.spans
        if self.kind == "slab":
            data["geometry"] = {"thickness_mm": self.depth}
            return data | {"reinforcement": [bars | {"spacing_mm": self.count_or_spacing}]}
        data["geometry"] = {"width_mm": self.width, "height_mm": self.depth}
        data["links"] = {"diameter_mm": 10, "spacing_mm": 175}
        return data | {"reinforcement": [bars | {"bars": self.count_or_spacing}]}


def random_member(rng, number):
    kind, mark = rng.choice(list(LOAD_UNITS)), rng.choice(["S", "#", "Süd ", "B-"]) + str(number)
    span = rng.choice([3.25, 4.5, 6.0, 7.125])
    spans = (span,) * (1 if kind == "column" else rng.randint(1, 3))
    common = {"cover": rng.choice([20, 25, 35]), "moisture": rng.choice([2, 2.5, 4])}
    if kind == "slab":
        sizes = rng.choice([175, 200, 250]), None, spans, rng.choice([0.75, 1.5]), 4.0
        return Member(mark, kind, *sizes, 12, rng.choice([125, 200]), **common)
    loads = (22.5, 8.0) if kind == "beam" else (rng.choice([950, 2400, 1250.5]), 1100)
    return Member(mark, kind, rng.choice([450, 600]), 350, spans, *loads, 20, 4, **common)


class Style:
    def __init__(self, rng):
        self.rng, self.separator = rng, rng.choice([",", ";", "\t", "xlsx"])
        self.is_workbook = self.separator == "xlsx"
        self.mark = "." if self.separator == "," else rng.choice(".,")
        self.thousands = rng.choice(["", " ", "'", "," if self.mark == "." else "."])
        self.units = {n: rng.choice(list(LENGTHS)) for n in ("depth", "width", "cover", "span")}
        self.units["moisture"] = "%"
        self.where = rng.choice(["heading", "row", "cell"])
        self.columns = rng.sample(list(HEADINGS), len(HEADINGS))

    def _text(self, value):
        whole, _, rest = f"{value:,.6f}".rstrip("0").partition(".")
        return whole.replace(",", self.thousands) + (self.mark + rest if rest else "")

    def _number(self, value, unit):
        if self.where == "cell":
            return f"{self._text(value)}{self.rng.choice(['', ' '])}{unit}"
        return value if self.is_workbook else self._text(value)

    def _length(self, name, mm):
        return self._number(mm / LENGTHS[self.units[name]], self.units[name])

    def _spans(self, member):
        one, count = self._length("span", 1e3 * member.spans[0]), len(member.spans)
        if count == 1:
            return one
        one = one if isinstance(one, str) else self._text(one)
        return self.rng.choice([f"{count} x {one}", f"{count}×{one}", " + ".join([one] * count)])

    def cells(self, member):
        rng, size, other = self.rng, member.diameter, member.count_or_spacing
        mats = [f"H{size}@{other}", f"T{size}-{other}", f"Ø{size}/{other}", f"{size} @ {other} c/c"]
        rows = [f"{other}H{size}", f"{other} Ø{size}", f"{other}x{size}", f"{other}-B{size}"]
        is_slab = member.kind == "slab"
        found = {
            "mark": member.mark,
            "kind": rng.choice([str.title, str.upper, "RC {}".format])(member.kind),
            "depth": self._length("depth", member.depth),
            "width": rng.choice(["", "-"]) if is_slab else self._length("width", member.width),
            "span": self._spans(member),
            "ends": rng.choice(["pinned", "Simply supported", "pinned-pinned"]),
            "dead": self._number(member.dead, LOAD_UNITS[member.kind]),
            "imposed": self._number(member.imposed, LOAD_UNITS[member.kind]),
            "use": rng.choice(["shop", "D", "Cat. D1", "Retail"]),
            "bars": rng.choice(mats if is_slab else rows),
            "links": "" if is_slab else rng.choice(["H10@175", "2T10-175"]),
            "cover": self._length("cover", member.cover),
            "grade": rng.choice(["C35/45", "35/45", "C35"]),
            "moisture": self._number(member.moisture, "%"),
            "rating": rng.choice(["REI 60" if is_slab else "R60", "60", "60 min", "1 h"]),
        }
        return [found[name] for name in self.columns] + ["A-101", "as drawn; see, note"]

    def headings(self):
        rng, names = self.rng, [self.rng.choice(HEADINGS[name]) for name in self.columns]
        units = [self.units.get(name, "") for name in self.columns]
        if self.where == "heading":
            forms = ["{} ({})", "{} [{}]", "{}, {}", "{}\n({})", "{} in {}"]
            pairs = zip(names, units, strict=True)
            names = [rng.choice(forms).format(n, u) if u else n for n, u in pairs]
        rows = [[*names, "Dwg. No", "Notes"]]
        if self.where == "row":
            rows.append([f"[{unit}]" if unit else "" for unit in units])
        return rows

    def table(self, members):
        rows = [["Harbour block"], []][: self.rng.choice([0, 2])] + self.headings()
        for number, member in enumerate(members):
            if self.rng.random() < 0.3:
                rows += [[], [f"Level {number}"]]
            rows.append(self.cells(member))
        if self.rng.random() < 0.5:
            rows.append(["Total", *[""] * 3, len(members)])
        return rows

    def write(self, members):
        if not self.is_workbook:
            text, rows = io.StringIO(), self.table(members)
            csv.writer(text, delimiter=self.separator).writerows(rows)
            encoding = self.rng.choice(["utf-8", "utf-8-sig", "utf-16"])
            Path("s.csv").write_bytes(text.getvalue().encode(encoding))
            return Path("s.csv")
        book = openpyxl.Workbook()
        book.active.append(["Cover sheet"])
        half = self.rng.randint(1, len(members))
        for name, own in (("Old", members[:1]), ("East", members[:half]), ("West", members[half:])):
            sheet = book.create_sheet(name)
            for row in self.table(own):
                sheet.append(row)
        book["Old"].sheet_state = "hidden"
        book.save("s.xlsx")
        return Path("s.xlsx")
