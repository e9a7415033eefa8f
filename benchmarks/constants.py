"""What every program is given, in metres, newtons and kilograms."""

E, G, DENSITY = 210e9, 210e9 / 2.6, 7850.0
MODES, TRANSIENT_MODES = 20, 50
DT, STEPS = 0.01, 1000
ALPHA, BETA = 0.1, 0.002  # Rayleigh damping
SHAKING_HZ = 1.0  # of a ground acceleration of amplitude 1 along x
