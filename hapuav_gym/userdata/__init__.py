"""Users' own positions and traces, read from files."""
