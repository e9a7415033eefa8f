"""Which loads an analysis takes when it names none."""

from collections.abc import Mapping

from fe_plugin.case.analyses import Analysis, Buckling, Static, named_loads
from fe_plugin.case.schema import Case
from fe_plugin.core.errors import InputError
from fe_plugin.core.loads import Load, MovingForce, SupportMotion, Unbalance


def chosen_loads(case: Case, table: Analysis, loads: Mapping[str, Load], warnings: list[str]) -> dict[str, float]:
    """The factor on each load. Those that an `initial` or a `prestress` of the case uses are not in the default."""
    given = getattr(table, "loads", None)
    if given is not None:
        return dict(given)
    reserved = {
        name
        for analysis in (table, *case.analyses.values())
        for key, name in named_loads(analysis)
        if key in ("prestress", "initial.loads")
    }
    if isinstance(table, Static | Buckling):
        return dict.fromkeys(_static_loads(loads, reserved, warnings), 1.0)
    free = [name for name in loads if name not in reserved]
    if len(free) > 1:
        raise InputError(f"There are several loads ({', '.join(free)}). Name those that act with `loads = [...]`.")
    if not free and getattr(table, "initial", None) is None:
        raise InputError("There is no load to respond to. Add a [loads.NAME] table, or name one with `loads = [...]`.")
    return dict.fromkeys(free, 1.0)


def _static_loads(loads: Mapping[str, Load], reserved: set[str], warnings: list[str]) -> list[str]:
    able = [name for name, load in loads.items() if not _is_motion(load)]
    steady = [name for name in able if loads[name].history is None]
    if not able:
        raise InputError("There is no static load. Add a [loads.NAME] table, or name one with `loads = [...]`.")
    if not steady:
        warnings.append(f"Every load has a history, which is ignored here. Acting at full value: {', '.join(able)}.")
        return able
    free = [name for name in steady if name not in reserved]
    if free and len(free) < len(steady):
        left = ", ".join(name for name in steady if name in reserved)
        warnings.append(f"Left out, as a `prestress` or an `initial` uses it: {left}. Name the `loads` to include it.")
    if not free:
        warnings.append(
            f"Every static load is used by a `prestress` or an `initial`, and acts here too: {', '.join(steady)}. "
            "Name the `loads` to choose."
        )
    return free or steady


def _is_motion(load: Load) -> bool:
    action = load.action
    return isinstance(action, MovingForce | Unbalance) or (isinstance(action, SupportMotion) and action.relative)
