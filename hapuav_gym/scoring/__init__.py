"""What is measured, how a comparison stores it, and its statistics."""
