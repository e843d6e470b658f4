"""Paired tests, intervals, and the one rule for who won."""
