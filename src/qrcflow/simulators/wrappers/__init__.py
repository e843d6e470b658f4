"""Reservoirs that are made of another: one with feedback, and one that reading disturbs."""
