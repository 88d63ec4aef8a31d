"""Where the UAVs should go for a user's own crowd, and how many it needs."""
