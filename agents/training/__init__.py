"""What ``hapuav train`` does with a run: ``seeds`` spreads the work, and ``trainer`` does it."""
