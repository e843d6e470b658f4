"""The user's own circuit as a reservoir. Qubit 0 comes first, and is the most significant bit.

importers/ → gates.GateList → program.Program → an engine → outcomes → features
"""
