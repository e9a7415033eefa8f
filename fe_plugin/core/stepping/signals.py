"""Each load channel's signal g, with ġ and g̈, on a grid of times."""

from dataclasses import dataclass, replace

import numpy as np

from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.history import History, Points, Sine, Spline, Step
from fe_plugin.core.loading import Channel, Loading
from fe_plugin.core.loads import Load, MovingForce, SupportMotion, Unbalance

_GAUSS = 0.5 + np.array([-0.5, 0, 0.5]) * np.sqrt(0.6), np.array([5, 8, 5]) / 18


@dataclass(frozen=True, eq=False)
class Signals:
    """Arrays (time, 3, channel) on a grid of the steps and of the histories' knots between them.

    `before` and `after` differ at jumps; `at_steps` is on the steps alone. `start` (2, channel) holds the displacement
    and velocity that the supports take on suddenly at t = 0. `slope` is the rate of the forces' signals at the steps.
    """

    times: Floats
    steps: Ints
    before: Floats
    after: Floats
    at_steps: Floats
    slope: Floats
    start: Floats
    warnings: tuple[str, ...]


def history_of(name: str, load: Load) -> History:
    """The history, splined if it must have derivatives."""
    history, action = load.history or Step(), load.action
    if isinstance(history, Points) and isinstance(action, SupportMotion) and action.quantity != "acceleration":
        if (np.diff(history.times) <= 0).any():
            raise InputError(
                f"Load {name!r} repeats a time, but a support's {action.quantity} cannot jump. Remove the repeat."
            )
        hold = action.quantity == "displacement"
        return Spline(times=history.times, values=history.values, scale=history.scale, delay=history.delay, hold=hold)
    return history


def make_signals(loading: Loading, dt: float, count: int) -> Signals:
    steps: Floats = dt * np.arange(count + 1, dtype=float)
    histories = [history_of(channel.name, channel.load) for channel in loading.channels]
    knots = np.unique(np.concatenate([np.zeros(0), *(history.knots for history in histories)]))
    between = knots[(knots > 0) & (knots < steps[-1]) & (np.abs(knots / dt - np.round(knots / dt)) > 1e-9)]
    times = np.union1d(steps, between).astype(float)
    index = np.searchsorted(times, steps)
    sides = np.zeros((3, len(times), 3, len(histories)))
    slope, start = np.zeros((count + 1, len(histories))), np.zeros((2, len(histories)))
    warnings = []
    for k, (channel, history) in enumerate(zip(loading.channels, histories, strict=True)):
        action = channel.load.action
        if isinstance(action, SupportMotion):
            order = ("displacement", "velocity", "acceleration").index(action.quantity)
            sides[..., k] = [_ground(history, order, times, side) for side in (-1, 0, 1)]
            start[:, k] = sides[2, 0, :2, k]
            sides[:, :, 2, k] += np.interp(
                times, steps, _impulses(times, sides[0, :, :2, k], sides[2, :, :2, k], dt, count)
            )
            warnings += _doubts(channel.name, history, order, sides[..., k])
        else:
            turning = _turning(channel, times)
            sides[:, :, 0, k] = [history(times, 0, side) * turning for side in (-1, 0, 1)]
            slope[:, k] = (
                np.gradient(sides[1, index, 0, k], dt) if isinstance(action, Unbalance) else history(steps, 1, 1)
            )
    return Signals(times, index, sides[0], sides[2], sides[1, index], slope, start, tuple(warnings))


def with_impulses_kept(signals: Signals, loading: Loading, dt: float) -> Signals:
    """For methods that take a load as linear between steps: each jump moves the nearer step, to keep its impulse."""
    at_steps, last = signals.after[signals.steps], len(signals.steps) - 1
    jumps = signals.after - signals.before
    jumps[:, :2, loading.supports] = 0
    index = np.flatnonzero(jumps[1:-1].any(axis=(1, 2))) + 1
    place = signals.times[index] / dt
    share = place - np.ceil(place - 1e-9) + 1
    np.add.at(at_steps, np.clip(np.round(place), 1, last).astype(np.intp), jumps[index] * (0.5 - share)[:, None, None])
    at_steps[last] += signals.at_steps[last] - signals.after[-1]
    return replace(signals, at_steps=at_steps)


def top_frequency(loading: Loading, signals: Signals, dt: float) -> float:
    """The frequency in Hz below which the oscillating loads have nearly all their power."""
    top = 0.0
    for k, channel in enumerate(loading.channels):
        action, history = channel.load.action, channel.load.history
        if isinstance(action, Unbalance):
            top = max(top, action.speed or 0)
        elif isinstance(history, Sine):
            top = max(top, history.top_frequency)
        elif isinstance(history, Step) and history.duration:
            top = max(top, 0.5 / history.duration)
        elif isinstance(history, Points):
            values = signals.at_steps[:, 2 * isinstance(action, SupportMotion), k]
            power = np.cumsum(np.abs(np.fft.rfft(values)) ** 2)
            top = max(top, float(np.fft.rfftfreq(len(values), dt)[np.searchsorted(power, 0.95 * power[-1])]))
    return top


def coarse_step(loading: Loading, dt: float, exact: bool) -> list[str]:
    """Warnings for the loads that steps of `dt` cannot follow."""
    found = {}
    for channel in loading.channels:
        history, action = history_of(channel.name, channel.load), channel.load.action
        finest = history.finest_step
        if isinstance(action, Unbalance) and action.speed:
            finest = min(finest, 0.1 / action.speed)
        if isinstance(action, MovingForce):
            finest = min(
                finest, loading.equations.system.structure.lines.length[action.cells].sum() / action.speed / 20
            )
        if dt > finest * 1.001:
            lost = "peaks between the steps are" if exact and history.straight else "part of it is"
            found[channel.name] = (
                f"`dt` = {dt:g} is too coarse for load {channel.name!r}, so {lost} missed. Use {finest:.3g} or less."
            )
    return list(found.values())


def _turning(channel: Channel, times: Floats) -> Floats | float:
    action = channel.load.action
    if not isinstance(action, Unbalance):
        return 1.0
    if action.speed is None:
        raise InputError(
            f"Load {channel.name!r} is an unbalance, which needs its `speed` in Hz for a transient analysis."
        )
    omega = 2 * np.pi * action.speed
    return omega**2 * np.cos(omega * times + channel.load.phase - channel.quarter * np.pi / 2)


def _ground(history: History, order: int, times: Floats, side: int) -> Floats:
    """(time, 3): displacement, velocity and acceleration, when the history is the one of that `order`."""
    columns = [history(times, derivative, side) for derivative in range(3 - order)]
    if order:
        span = np.diff(times)
        inside = history(times[:-1, None] + span[:, None] * _GAUSS[0]) * _GAUSS[1]
        once = np.r_[0, np.cumsum(span * inside.sum(axis=1))]
        twice = np.r_[0, np.cumsum(span * once[:-1] + span**2 * (inside @ (1 - _GAUSS[0])))]
        columns = [twice, once][2 - order :] + columns
    return np.stack(columns, axis=1)


def _impulses(times: Floats, before: Floats, after: Floats, dt: float, count: int) -> Floats:
    """Accelerations at the steps that stand for the sudden changes of displacement and velocity after t = 0."""
    shift, kick = (after - before)[1:].T
    step = np.ceil(times[1:] / dt - 1e-9).astype(np.intp)
    late = times[1:] / dt - step + 1
    total = np.bincount(step - 1, kick * (1 - late) + shift / dt, count + 1) + np.bincount(
        step, kick * late - shift / dt, count + 1
    )
    total[0] *= 2
    return np.asarray(total / dt)


def _doubts(name: str, history: History, order: int, sides: Floats) -> list[str]:
    found = []
    jumps = np.abs(sides[2, :, 0] - sides[0, :, 0])
    if order == 0 and jumps.max() > 0.01 * np.abs(sides[2, :, 0]).max():
        found.append(
            f"Load {name!r} makes a support jump, which takes an infinite acceleration, so the forces near that time "
            'depend on `dt` and on the mesh. Give it a history that starts from 0, such as shape = "ramp".'
        )
    if (
        isinstance(history, Spline)
        and np.abs(sides[1, :, order]).max() > 1.2 * np.abs(history.scale * history.values).max()
    ):
        found.append(
            f"The spline through the points of load {name!r} overshoots them by more than 20 %. Give more points."
        )
    return found
