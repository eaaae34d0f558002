"""The colours of every figure and drawing."""

INK, FIRE, WATER, GREY = "#1f2933", "#c2410c", "#1d4ed8", "#9aa5b1"
CONCRETE, LAYERS = "#cbd2d9", ("#e9c46a", "#8ab17d")
OTHER_CONCRETES, INERT = ("#d9c7a7", "#b7cdb0", "#d5b8c8"), "#7b8794"
