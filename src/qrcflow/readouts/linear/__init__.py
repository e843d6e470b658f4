"""The linear algebra of windowed features."""
