"""Learning curves: reading them from runs, and drawing them."""
