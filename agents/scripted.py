"""The entry point of the policy ``scripted``."""

from .first_networks.scripted import scripted as scripted
