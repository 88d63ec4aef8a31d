"""``plan``: where the UAVs should go for a user's own crowd, how many it needs, or their schedule.

``making`` chooses between a ``deployment`` and a ``schedule``, and ``result`` shows either.
"""
