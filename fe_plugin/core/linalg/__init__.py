"""Factorisations and eigensolvers. They see matrices only."""
