"""The bundled samples, each run once by `fe-plugin demo`."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2] / "sample_meshes"
NAMES = sorted(folder.name for folder in ROOT.iterdir() if folder.is_dir())


@dataclass(frozen=True)
class Run:
    folder: Path

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))

    def __getitem__(self, analysis):
        return self.summary["analyses"][analysis]

    def hz(self, analysis="modes"):
        return np.array(self[analysis]["frequency_hz"])

    def column(self, table, heading):
        with (self.folder / f"{table}.csv").open(encoding="utf-8", newline="") as file:
            return np.array([float(row[heading]) for row in csv.DictReader(file)])

    def peak(self, table, heading):
        return np.abs(self.column(table, heading)).max()
