# SPDX-License-Identifier: LGPL-2.1-or-later
"""Running a design, and turning its runs into a transfer function for each response."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .bounds import PROBE_LINES, PROBE_POSITIONS, bound_errors, choose_lines
from .designs import Design
from .fitting import Fit, Fitter
from .runner import Role, Runner
from .steps import StepRule, choose_steps

# Automatic steps are cut tenfold, at most twice, while truncation may reach this share of a slope.
_GOOD_ENOUGH = 1e-4
_SHRINKS = (10, 100)


@dataclass(frozen=True, eq=False)
class Transfer:
    """One response as a plane through its value at the centre of the tolerance box.

    Attributes
    ----------
    noise_errors, truncation_errors : (factors,) arrays
        The two parts of the bound on each slope's error.
    scatter
        The noise in one value.
    """

    centre: float
    fit: Fit
    noise_errors: Array
    truncation_errors: Array
    scatter: float

    @property
    def slopes(self) -> Array:
        """The slope for each factor."""
        return self.fit.slopes

    @property
    def errors(self) -> Array:
        """A bound on each slope's error, meant to hold 19 times in 20."""
        return self.noise_errors + self.truncation_errors

    @property
    def significant(self) -> Array:
        """The slopes, with zero for those within their error of it."""
        return np.where(np.abs(self.slopes) > self.errors, self.slopes, 0.0)

    def predict(self, offsets: Array) -> Array:
        """Return the plane's values at `offsets` (runs, factors) from the centre."""
        return self.centre + offsets @ self.slopes


@dataclass(frozen=True, eq=False)
class Experiment:
    """A design, the steps it was run with, and a transfer function for each response."""

    design: Design
    steps: Array
    transfers: list[Transfer]


def run_experiment(runner: Runner, design: Design, rule: StepRule) -> Experiment:
    """Run `design`. Automatic steps are made smaller if curvature spoils the slopes."""
    steps = choose_steps(runner.factors, rule)
    at_centre = np.zeros((1, len(steps)))
    centre = runner.measure(Role.CENTRE, at_centre)[0]
    dummies = np.vstack([design.dummies, np.zeros(design.dummies.shape[1])])
    names = [factor.name for factor in runner.factors]
    fitter = Fitter(np.vstack([design.levels, at_centre]), dummies, names)

    start = runner.mark()
    best = _run(runner, design, steps, centre, fitter)
    for shrink in _SHRINKS if rule == "auto" else ():
        smaller = choose_steps(runner.factors, rule, shrink)
        if not _is_truncated(best) or np.array_equal(smaller, best.steps):
            break
        middle = runner.mark()
        trial = _run(runner, design, smaller, centre, fitter)
        if _doubt(trial, steps) >= _doubt(best, steps):
            runner.demote(middle, runner.mark())
            break
        runner.demote(start, middle)
        best, start = trial, middle
    return best


def _run(runner: Runner, design: Design, steps: Array, centre: Array, fitter: Fitter) -> Experiment:
    later = runner.reserve
    runner.reserve = later + 2 * PROBE_LINES
    values = runner.measure(Role.DESIGN, design.levels * steps)
    runner.reserve = later
    fits = [fitter.fit(column, steps) for column in np.vstack([values, centre]).T]
    per_step = np.column_stack([fit.effects / 2 for fit in fits])

    lines = choose_lines(design.levels, values - centre, per_step)
    offsets = (lines[:, None, :] * PROBE_POSITIONS[:, None] * steps).reshape(-1, len(steps))
    probes = (runner.measure(Role.PROBE, offsets) - centre).reshape(len(lines), -1, len(fits))

    transfers = []
    for i, fit in enumerate(fits):
        size = abs(centre[i]) + np.abs(fit.slopes) @ (np.abs(runner.centre) + steps)
        rounding = float(np.finfo(float).eps * size / 2)
        bounds = bound_errors(lines, probes[:, :, i], per_step[:, i], fitter.gains, rounding)
        errors = bounds.noise / steps, bounds.truncation / steps
        transfers.append(Transfer(float(centre[i]), fit, *errors, bounds.scatter))
    return Experiment(design, steps, transfers)


def _is_truncated(experiment: Experiment) -> bool:
    """Whether curvature, and not noise, keeps a slope that matters from being good enough."""
    for transfer in experiment.transfers:
        effects = np.abs(transfer.significant) * experiment.steps
        smallest = effects[effects >= effects.max() / 1000].min()
        truncation = (transfer.truncation_errors * experiment.steps).max()
        if truncation > max(_GOOD_ENOUGH * smallest, 30 * transfer.scatter):
            return True
    return False


def _doubt(experiment: Experiment, weights: Array) -> float:
    """Return the largest relative error bound of any response that moves."""
    pairs = ((t.errors @ weights, np.abs(t.significant) @ weights) for t in experiment.transfers)
    return max((float(error / size) for error, size in pairs if size), default=np.inf)
