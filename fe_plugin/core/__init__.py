"""Mechanics: NumPy and SciPy in, NumPy and SciPy out."""
