"""The first networks: ``shared``, ``plain`` and ``central``, and their control, ``scripted``.

They are kept for the agents that users have stored, and for three of the shipped ones.
"""
