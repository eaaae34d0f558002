"""Short texts in the code pages that offices still save."""

from pathlib import Path

import pytest

from spall_fenics.readers.text import encoding_notes, read_text
from spall_fenics.sheets.schedule import read_schedule

TYPED = {
    "cp1252": "T (°C)|Träger Ü1|Bjælke på søjle|Dalle é1|kN/m²|kg/m³|W/m²K|µm|3×6|Ø12|ø16|Größe|"
    "Poutre à côté|Fundação nº 2|Viga Ñandú|Pääty|Gas °C ±2|l’étage – 1|Ä1|Süd ½|Œuvre|"
    "Støtte|Dæk|20°|N°3|ÉTAGE|Lämpötila|4Ø20|Vägg Ö2|„Süd“|£5|kN·m|Più|Þak|5 µm/m|TRÄGER|mm²/m",
    "cp1250": "Płyta Ś2|Słup|Ściana|Żebro 1|Podciąg|Stěna|Průvlak|Střecha|Hőmérséklet|Ploča|"
    "Belka główna|Nosač|Dźwigar|Węzeł łącznika|Věnec|Nadproże",
    "cp1251": "Плита П1|Балка|П1|Колонна К-2|Ригель|Стіна|ПЕРЕКРЫТИЕ|фундамент|Пм1|Лестница",
    "koi8_r": "Плита|Ригель",
    "cp866": "Плита перекрытия",
    "gbk": "楼板2|梁1|框架柱KZ1|剪力墙|屋面|地下室顶板|基础|一层雨篷",
    "cp932": "床版1|大梁G1|スラブ|基礎|耐力壁",
    "cp950": "樓板1|大樑|剪力牆",
    "cp949": "슬래브1|기둥|벽체|지하 주차장 바닥 구조물 상부 철근 콘크리트",
}
PAIRS = [(page, mark) for page, marks in TYPED.items() for mark in marks.split("|")]


def test_a_single_mark_is_read_as_it_was_typed():
    misread = []
    for page, mark in PAIRS:
        Path("marks.csv").write_text(typed := f"Mark;Type\n{mark};slab\n", page)
        if (found := read_text(Path("marks.csv"))) != typed:
            misread.append((page, mark, found))
    assert not misread


@pytest.mark.parametrize("page", TYPED)
def test_many_marks_are_read_as_they_were_typed(page):
    Path("marks.csv").write_text(typed := "\n".join(m for p, m in PAIRS if p == page), page)
    assert read_text(Path("marks.csv")) == typed


def test_a_guess_is_noted_unless_it_holds_only_signs():
    path = Path("members.csv")
    path.write_text("name;base\nSłup Ż3;new-slab\n", "cp1250")
    (entry,), notes = read_schedule(path)
    assert entry.name == "Słup Ż3"
    assert "Central European (cp1250)" in notes[0]
    path.write_text("T (°C);q (kW/m²)", "cp1252")
    assert not encoding_notes(path)
