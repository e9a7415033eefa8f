"""The bundled samples. Each is a folder NAME with NAME.toml, whose first line says what it shows."""

import filecmp
import shutil
from pathlib import Path

from fe_plugin.case.wording import suggestion
from fe_plugin.core.errors import InputError

_FIRST = "footbridge"


def samples() -> dict[str, Path]:
    """The case file of each sample. They are inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    root = next(place for place in (package / "sample_meshes", package.parent / "sample_meshes") if place.is_dir())
    return {case.stem: case for case in sorted(root.glob("*/*.toml")) if case.stem == case.parent.name}


def run_demo(name: str | None, out: Path | None, list_only: bool) -> None:
    known = samples()
    if list_only and (name or out):
        raise InputError("--list runs nothing, so it takes no sample and no folder.")
    if name is None:
        print("Samples, for `fe-plugin demo NAME`:")
        for key, case in known.items():
            print(f"  {key:{max(map(len, known))}}  {case.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
        if list_only:
            return
        name = _FIRST
        print(f"\nRunning {name}.")
    if name not in known:
        raise InputError(f'There is no sample "{name}".{suggestion(name, known)} The samples are {", ".join(known)}.')

    from fe_plugin.cli.solving import run_case

    folder = out or Path(f"{name}_results")
    _copy(known[name].parent, folder)
    run_case(folder / known[name].name, folder, ())
    print(f"The case to edit is {folder / known[name].name}")


def _copy(source: Path, folder: Path) -> None:
    from fe_io.store.files import make_folder

    files = [file for file in source.iterdir() if file.is_file()]
    for file in files:
        target = folder / file.name
        if target.exists() and not filecmp.cmp(file, target, shallow=False):
            raise InputError(
                f"{target} differs from the sample, and is not overwritten. Run your copy with `fe-plugin run`, or "
                "choose another folder with -o."
            )
    make_folder(folder)
    for file in files:
        if not (folder / file.name).exists():
            shutil.copyfile(file, folder / file.name)
