"""fe-plugin beside OpenSeesPy, PyNite and a plain SciPy script. Prints Markdown tables.

The exit status is 1 if a program fails or the answers differ. A missed target is only reported.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import Bench, ProgramError
from parts import QUICK, Parts, Sizes
from report import Report

PARTS = ("startup", "small", "medium", "transient", "large", "lattice", "bridge", "tower", "long", "reading")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--quick", action="store_true", help="tiny models, to try the benchmark itself")
    parser.add_argument(
        "--repeat", type=int, metavar="N", help="take the best of up to N runs; default: 3, or 1 if quick"
    )
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the models in this folder, to profile them")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; the parts are {', '.join(PARTS)}")
    report, failed = Report(), False
    if options.quick:
        report.notes.append("The models are tiny, so the ratios say nothing about the targets.")
    with tempfile.TemporaryDirectory(prefix="fe-plugin-bench-") as scratch:
        bench = Bench(options.keep or Path(scratch), options.repeat or (1 if options.quick else 3))
        parts = Parts(bench, report, QUICK if options.quick else Sizes())
        for name in dict.fromkeys(options.parts or PARTS):
            print(f"Running {name}", file=sys.stderr)
            try:
                getattr(parts, name)()
            except ProgramError as error:
                print(error, file=sys.stderr)
                report.notes.append(f"**The part `{name}` failed.**")
                failed = True
    arguments = [*options.parts, *["--quick"] * options.quick, *[f"--repeat {options.repeat}"] * bool(options.repeat)]
    print(report.markdown(f'make bench ARGS="{" ".join(arguments)}"' if arguments else "make bench"))
    return int(failed or bool(report.disagreeing))


if __name__ == "__main__":
    sys.exit(main())
