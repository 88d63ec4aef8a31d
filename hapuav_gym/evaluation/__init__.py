"""Policies measured on the same layouts."""
