import base64
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from fe_io.store import ResultFolder
from fe_plugin import plots as fe
from fe_plugin.core.errors import InputError
from fe_viz.report import pictures
from support import pictured
from support.browser import opened
from support.pictured import SCRIPT


def stored(path, *outcomes):
    header = {"version": "1.2.3", "warnings": [f"The group {SCRIPT} is loose"], "model": outcomes[0].model_summary}
    case = {"materials": {SCRIPT: {"E": 210123456789.0}}, "members": [{"on": [SCRIPT, {"z": 0}]}]}
    with ResultFolder(path) as folder:
        folder.begin(outcomes[0].model, case, header)
        for outcome in outcomes:
            folder.publish(outcome)
        folder.fail("broken", f"{SCRIPT} is a mechanism")
        folder.finish()
    return path


def rows_after(page, section, heading):
    table = page.locator(f"section:has(h2:text-is('Analysis: {section}')) h3:text-is('{heading}') + div")
    return [row.split("\t") for row in table.locator("tbody tr").all_inner_texts()]


def test_the_report_in_a_browser(tmp_path):
    pictured.need_opengl()
    with opened(fe.report(stored(tmp_path, pictured.static(8), pictured.modes()))) as (page, faults):
        text = page.inner_text("body")
        for words in (f"The group {SCRIPT} is loose", f"{SCRIPT} is a mechanism", "210123456789", "Complete: a Sturm"):
            assert words in text
        assert page.locator("script").count() == 0
        assert rows_after(page, "modes", "Modes")[1] == ["2", "50", "0.02", "1e-12"]
        assert rows_after(page, "weight", "Peak section forces by group")[:2] == [
            [SCRIPT, "max", "0", "0", "6", "0", "0", "0", "–"],
            ["", "min", "0", "0", "-6", "0", "-6", "0", "–"],
        ]
        assert rows_after(page, "weight", "Reactions by group")[2][:5] == ["", "sum", "0", "0", "12"]
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth > 500).length") == 9
        assert faults == []


def test_every_kind_of_result_is_drawn_without_opengl(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "window_class", lambda: None)
    unknown = replace(pictured.static(4), name="new", summary={"type": "fatigue", "cycles": {"weld": 12345}})
    kinds = [pictured.transient(), pictured.harmonic(), *map(pictured.unsigned, ("spectrum", "random")), unknown]
    text = fe.report(stored(tmp_path, *kinds)).read_text(encoding="utf-8")
    assert "12345" in text
    assert "Extremes over all time steps" in text
    for section in text.split("<section")[2:-1]:
        images = re.findall(r"base64,([^\"]+)", section)
        assert images
        for data in images:
            assert np.ptp(np.asarray(Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB")), axis=2).max() > 60


def test_an_uncertified_table_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "window_class", lambda: None)
    modes = pictured.modes()
    text = fe.report(stored(tmp_path, replace(modes, summary=modes.summary | {"complete": False}))).read_text("utf-8")
    assert "Not certified" in text


def test_a_folder_without_results_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no summary\.json"):
        fe.report(tmp_path)
