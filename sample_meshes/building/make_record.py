"""Writes synthetic_quake.csv: filtered noise that looks like an earthquake. No instrument recorded it."""

from pathlib import Path

import numpy as np

DT, DURATION, PEAK = 0.02, 16.0, 0.2

time = np.linspace(0, DURATION, round(DURATION / DT) + 1)
frequency = np.arange(0.2, 15, 0.05)
# The Kanai-Tajimi spectrum of firm ground, with Clough and Penzien's filter against drift.
soil, slow = (frequency / 2.5) ** 2, (frequency / 0.4) ** 2
power = (1 + 1.44 * soil) / ((1 - soil) ** 2 + 1.44 * soil) * slow**2 / ((1 - slow) ** 2 + 1.44 * slow)
phase = 2 * np.pi * np.random.default_rng(7).random(frequency.size)
noise = np.cos(2 * np.pi * np.outer(time, frequency) + phase) @ np.sqrt(power)
envelope = np.minimum(time / 2, 1) ** 2 * np.minimum((DURATION - time) / 8, 1) ** 2
record = noise * envelope
np.savetxt(
    Path(__file__).with_name("synthetic_quake.csv"),
    np.column_stack([time, PEAK * record / np.abs(record).max()]),
    fmt="%.2f,%.5f",
    header="# A synthetic record, written by make_record.py. Not for design.\ntime,acceleration_g",
    comments="",
)
