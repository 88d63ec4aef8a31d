"""The compiled hot path. ``hapuav_gym.equations`` states the same model in plain NumPy."""
