"""The fair contest behind `compare`. The workflow cuts the same steps into jobs.

data → case → search → record (each model) → standings → verdict, figure, methods
"""
