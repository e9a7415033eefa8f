"""The case file: its schema, and the way from a case and a mesh to a `Structure`."""
