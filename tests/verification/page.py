"""Write docs/verification.md from the catalogue. The exit status is 1 if a value is outside its tolerance."""

import sys
from decimal import Decimal
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from verification.catalogue import PROBLEMS, TOPICS
from verification.rows import ROUND_OFF

PAGE = Path(__file__).parents[2] / "docs" / "verification.md"
LISTED = 4

INTRODUCTION = """\
# Verification

{problems} problems with known answers, each solved through the public Python API: {passed} of {rows} checks are within
their tolerance. The tests run the same problems, from [tests/verification/problems](../tests/verification/problems),
and `make verification` writes this page.

- **Sources.** Benchmark values are as quoted by the Ansys verification decks, the OpenSees verification examples,
  Code_Aster's tests and Altair's manual; the original reports were not opened. Values for problems from books, notes
  and lectures were recomputed separately, and the right value is given where a printed one is wrong.
- **Error** is the largest relative difference in the row. For a history or a distribution it is relative to the peak.
  A list of more than {listed} values shows only one: the worst, or the largest if all agree to round-off.
- **Tolerance.** "Digits" means half a unit of the reference's last digit.
- **Models.** Beams are Euler-Bernoulli with consistent mass unless it says otherwise. *The steel beam* has length 4,
  E = 210e9, G = 80e9, density 7850, A = 0.01, Iy = Iz = 1e-5 and J = 2e-5. *The unit oscillator* has m = 1 and ω = 2π.
"""


def number(value, scale, digits=7):
    """What is round-off beside `scale` shows as 0, so that the page is the same on every machine."""
    real, imaginary = (0.0 if abs(part) < ROUND_OFF * scale else part for part in (value.real, value.imag))
    return f"{real:.{digits}g}" + (f"{imaginary:+.{digits}g}i" if imaginary else "")


def share(value):
    if value <= ROUND_OFF:
        return "< 1e-9"
    return f"{100 * value:.2g} %" if value >= 1e-4 else f"{value:.0e}".replace("e-0", "e-")


def table_line(row):
    count, shown, quantity = len(row.reference), range(len(row.reference)), row.quantity
    if count > LISTED:
        telling = row.error if row.error.max() > ROUND_OFF else np.abs(row.reference)
        shown, quantity = [np.argmax(telling >= (1 - 1e-6) * telling.max())], f"{quantity} (1 of {count})"
    reference = ", ".join(row.digits[k] if row.digits else number(row.reference[k], row.scale[k]) for k in shown)
    digits = max([7, *(len(Decimal(word).as_tuple().digits) for word in row.digits)])
    ours = ", ".join(number(row.ours[k], row.scale[k], digits) for k in shown)
    tolerance = "digits" if row.to_last_digit else share(row.tolerance.max()).removeprefix("< ")
    error = share(row.error.max()) + ("" if row.passed else " **fails**")
    return f"| {quantity} | {reference} | {ours} | {error} | {tolerance} |"


def overview(solved):
    lines = ["| Topic | Problems | Checks | Largest error |", "|---|--:|--:|--:|"]
    for topic, problems in TOPICS.items():
        rows = [row for problem in problems for row in solved[problem]]
        link = f"[{topic}](#{topic.lower().replace(',', '').replace(' ', '-')})"
        lines.append(f"| {link} | {len(problems)} | {len(rows)} | {share(max(row.error.max() for row in rows))} |")
    return lines


def page(solved):
    """The page's text, from each problem's rows."""
    passed = [row.passed for rows in solved.values() for row in rows]
    lines = [INTRODUCTION.format(problems=len(solved), passed=sum(passed), rows=len(passed), listed=LISTED)]
    lines += overview(solved)
    for topic, problems in TOPICS.items():
        lines += ["", f"## {topic}"]
        for problem in problems:
            lines += ["", f"### {problem.title}", "", f"{problem.description} Source: {problem.source}.", ""]
            lines += ["| Quantity | Reference | Ours | Error | Tolerance |", "|---|--:|--:|--:|--:|"]
            lines += map(table_line, solved[problem])
    return "\n".join(lines) + "\n"


def main():
    solved = {problem: problem.rows() for problem in PROBLEMS}
    PAGE.write_text(page(solved), encoding="utf-8")
    failed = [f"{problem.title}: {row.quantity}" for problem, rows in solved.items() for row in rows if not row.passed]
    print(f"Wrote {PAGE}", *(f"Outside its tolerance: {name}" for name in failed), sep="\n")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
