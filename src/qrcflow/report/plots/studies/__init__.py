"""Figures of one study. Each module is a value of `plot`, and provides `draw(study)`."""
