"""Structural dynamics of frames and trusses."""
