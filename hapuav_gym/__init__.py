"""A Gymnasium environment for HAP and UAV relay networks."""
