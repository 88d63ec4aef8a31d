"""The compiled hot path. ``simulation.equations`` states the same model in plain NumPy."""
