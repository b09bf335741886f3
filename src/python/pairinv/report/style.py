"""What all figures share."""
FITTED, TARGET, FAINT = "#0b5cad", "#d1600f", "#777777"
SHOWN_DRAWS = 12
