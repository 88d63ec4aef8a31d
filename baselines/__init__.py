"""The paper's algorithms and other planners."""
