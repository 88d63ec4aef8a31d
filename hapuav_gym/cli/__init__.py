"""The ``hapuav`` command line."""
