import re

import numpy as np
import pytest

from verification.catalogue import PROBLEMS
from verification.page import PAGE, table_line
from verification.rows import curve, exact, printed


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.solve.__name__)
def test_known_answer(problem):
    rows = problem.rows()
    assert rows
    assert [table_line(row) for row in rows if not row.passed] == []
    text = PAGE.read_text(encoding="utf-8").partition(f"### {problem.title}\n")[2].partition("\n#")[0]
    assert [row.quantity for row in rows if f"| {row.quantity}" not in text] == [], "Run `make verification`."


def test_the_page_lists_every_problem_and_no_failure():
    text = PAGE.read_text(encoding="utf-8")
    assert re.findall(r"^### (.*)", text, re.MULTILINE) == [problem.title for problem in PROBLEMS]
    assert all(f"{problem.description} Source: {problem.source}." in text for problem in PROBLEMS)
    assert "**fails**" not in text


@pytest.mark.parametrize(
    ("row", "passes"),
    [
        (printed("", "1.50 2.0e-3", [1.504, 2.04e-3]), True),
        (printed("", "1.50", 1.506), False),
        (printed("", "2.0e-3", 2.06e-3), False),
        (printed("", "100", 101.1, 0.01), False),
        (exact("", [1e6, 1], [1e6, 1.00001]), False),
        (exact("", [1e6, 0], [1e6, 1e-5]), True),
        (exact("", 1j, -1j), False),
        (curve("", [1, 2], [1, np.nan]), False),
    ],
)
def test_a_row_passes_only_within_its_tolerance(row, passes):
    assert row.passed is passes


def test_a_missing_value_is_not_broadcast():
    with pytest.raises(ValueError, match="1 values for 2"):
        printed("A repeated mode", "17.7 17.7", [17.7])
