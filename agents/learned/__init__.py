"""The networks that start from no knowledge of where to fly: ``map`` and ``sites``."""
