"""The settings, in groups that import only ``base``, which says how to add one."""
