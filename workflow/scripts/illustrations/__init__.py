"""Figures that show no study. Each has `draw(job)`."""
