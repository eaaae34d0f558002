"""EN 1992-1-1:2004, concrete structures when cold. Recalled. N, mm and MPa; moments in kNm."""

STANDARD = "EN 1992-1-1:2004"
