"""Meshes and records in, result series out. Internal to fe-plugin: use the names in `fe_plugin`."""
