"""The trained agents that come with the package, one file for each environment id."""
