"""Figures of the paper that join several studies, or none."""
