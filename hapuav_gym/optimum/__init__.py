"""The best placement, with a proven upper bound."""
