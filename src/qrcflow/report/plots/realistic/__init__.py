"""Figures that join several of the realistic studies."""
