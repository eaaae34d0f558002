"""The colours of every figure and drawing."""

INK, FIRE, WATER, GREY = "#1f2933", "#c2410c", "#1d4ed8", "#9aa5b1"
CONCRETE, LAYERS = "#cbd2d9", ("#e9c46a", "#8ab17d")
