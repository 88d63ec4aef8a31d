"""The simulation behind the Gymnasium, PettingZoo and Stable-Baselines3 interfaces."""
