"""The manual names everything that a user can type or read, and its links lead somewhere."""

import inspect
import json
import re

import meshio
import pytest
import typer

import fe_plugin as fe
from fe_plugin.case.read import json_schema
from fe_plugin.cli.commands import app
from support.manual import FENCE, PAGES, ROOT, blocks, portal, text


def quoted(*pages):
    """The words in the pages' inline code. An example in a block does not explain a word."""
    prose = FENCE.sub("", "".join(map(text, pages)))
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", prose))))


def anchors(path):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", path.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def schema_words(node):
    if isinstance(node, list):
        return set().union(*map(schema_words, node))
    if not isinstance(node, dict):
        return set()
    own = {*node.get("properties", ()), *node.get("enum", ()), node.get("const")}
    return {word for word in own if isinstance(word, str)} | schema_words(list(node.values()))


def keys(value):
    """Of nested dicts, except below those whose keys are the user's names."""
    if isinstance(value, list):
        return set().union(*map(keys, value))
    if not isinstance(value, dict):
        return set()
    named = "analyses", "analysis_fingerprints", "loads", "probe_peaks", "rms"
    return set(value) | keys([list(item.values()) if key in named else item for key, item in value.items()])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Every analysis of analyses.md, with a hinge, stations and all arrays."""
    case = portal(tmp_path_factory.mktemp("portal"))
    parts = [*blocks("case-file.md", "toml"), *(b for b in blocks("analyses.md", "toml") if "[output]" not in b)]
    case.write_text("".join(parts) + "[output]\nframes = 2\nstations = 2\n", encoding="utf-8")
    return fe.run(case, out=case.parent / "results")


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCE.sub("", text(page))):
        file, _, anchor = link.partition("#")
        target = PAGES[page].parent / file if file else PAGES[page]
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page_and_the_version():
    assert set(re.findall(r"^\| \[.*\]\(docs/(.*\.md)\)", text("README.md"), re.MULTILINE)) >= PAGES.keys() - {
        "README.md"
    }
    assert f"version {fe.__version__}" in text("README.md")


def test_the_architecture_names_real_files_and_every_make_target():
    page = text("architecture.md")
    paths = re.findall(r"`((?:fe_plugin|io|viz|tests|\.ci)/[\w/.]+)`", page)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
    targets = re.search(r"^\.PHONY:(.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)[1].split()
    assert set(re.findall(r"^(?:\| `)?make ([\w-]+)", page + text("README.md"), re.MULTILINE)) == set(targets)


def test_every_key_and_keyword_of_a_case():
    words = schema_words(json_schema())
    assert len(words) > 100
    assert words - quoted("case-file.md", "analyses.md") == set()


def test_each_analysis_lists_its_own_keys():
    rows = dict(re.findall(r"^\| \[`(\w+)`\].*\|(.*)\|$", text("analyses.md"), re.MULTILINE))
    tables = [table["properties"] for table in json_schema()["$defs"].values() if "properties" in table]
    own = {table["type"]["const"]: set(table) - {"type"} for table in tables if "const" in table.get("type", {})}
    assert own
    assert own == {
        kind: set(re.findall(r"\w+", row.replace("*modes*", "modes max_frequency accuracy")))
        for kind, row in rows.items()
    }


def test_every_command_and_option():
    group, page = typer.main.get_command(app), text("commands.md")
    assert set(re.findall(r"^\| `fe-plugin (\w+)", page, re.MULTILINE)) == set(group.commands)
    listed = {
        (owner, option)
        for options, owners in re.findall(r"^\| (`-.*?) \| (.*?) \|", page, re.MULTILINE)
        for option in re.findall(r"`(-[\w-]+)", options)
        for owner in re.findall(r"`([\w-]+)`", owners) or ["fe-plugin"]
    }
    real = {
        (name, option)
        for name, command in {"fe-plugin": group, **group.commands}.items()
        for parameter in command.params
        for option in parameter.opts
        if option.startswith("-") and not parameter.hidden
    }
    assert listed == real | {("fe-plugin", "-h"), ("fe-plugin", "--help")}


def test_every_result_array(results):
    names = set()
    for path in [*results.folder.glob("*.vtu"), *results.folder.glob("*/*_0000.vtu")]:
        mesh = meshio.read(path)
        names |= {*mesh.point_data, *mesh.cell_data, *mesh.field_data}
    names -= {group["array"] for group in results.summary["model"]["groups"]}
    plain = {re.sub(r"_(real|imag|amplitude|max|min)$|:.*", "", name) for name in names}
    assert {"total_acceleration", "rotation_start", "strain", "local_x"} < plain
    assert plain - quoted("results.md") == set()


def test_every_key_of_the_summary(results):
    summary = json.loads((results.folder / "summary.json").read_text(encoding="utf-8"))
    assert keys(summary) - quoted("results.md") == set()
    assert f"The results format, {summary['format']}," in text("results.md")


def test_every_public_name_and_attribute():
    manual = "".join(map(text, PAGES))
    assert set(re.findall(r"(?<![\w.])fe\.(\w+)", FENCE.sub("", manual))) == set(fe.__all__)
    classes = [item for name in fe.__all__ if inspect.isclass(item := getattr(fe, name))]
    attributes = {
        name
        for item in classes
        if not issubclass(item, Exception)
        for parent in item.__mro__
        if parent.__module__.startswith("fe_plugin")
        for name in (*vars(parent), *inspect.get_annotations(parent))
        if not name.startswith("_")
    }
    assert attributes - quoted("python.md", "results.md", "case-file.md") == set()


def test_every_argument_of_a_public_function():
    functions = [item for name in fe.__all__ if inspect.isfunction(item := getattr(fe, name))]
    keywords = {
        name
        for function in functions
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    assert keywords - quoted(*PAGES) == set()
