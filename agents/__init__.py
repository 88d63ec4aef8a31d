"""Training and running agents."""
