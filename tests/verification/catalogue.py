"""Every problem with a known answer, by topic. The tests and the verification page both run these."""

from verification.problems import (
    beams,
    benchmarks,
    harmonic,
    masses,
    rods,
    spectra,
    stability,
    statics,
    transient,
    trusses,
)
from verification.rows import Problem

_MODULES = {
    "Published benchmarks": benchmarks,
    "Modes of springs and masses": masses,
    "Modes of bars, trusses and panels": trusses,
    "Modes of beams": beams,
    "Forces and stress in a vibrating rod": rods,
    "Statics": statics,
    "Buckling and prestress": stability,
    "Transient response": transient,
    "Harmonic and random response": harmonic,
    "Response spectra": spectra,
}
TOPICS = {
    topic: [item for item in vars(module).values() if isinstance(item, Problem)] for topic, module in _MODULES.items()
}
PROBLEMS = [problem for problems in TOPICS.values() for problem in problems]
