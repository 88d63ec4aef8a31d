"""Policies on the same layouts: running them, and the statistics of what they achieve."""
