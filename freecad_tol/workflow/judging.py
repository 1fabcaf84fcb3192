# SPDX-License-Identifier: LGPL-2.1-or-later
"""From a transfer function to the result for its response. Needs no rebuild."""

from collections.abc import Sequence

import numpy as np

from ..analysis.conformance import Conformance, conformance
from ..analysis.transmission import transmit
from ..experiment.arrays import Array
from ..experiment.checking import Check
from ..experiment.transfer import Transfer
from ..study.resolved import Factor, Requirement
from ..study.units import per
from .results import InteractionResult, ResponseResult, Sensitivity, Verdict

# A stack that exactly fills its limits passes, whichever way the last digits fall.
_ROUNDING = 1e-7


def judge(
    requirement: Requirement,
    factors: Sequence[Factor],
    nominal: float,
    transfer: Transfer,
    check: Check,
    *,
    steps: Array,
    trusted: bool,
) -> ResponseResult:
    """Transmit the factors' tolerances to a response, and hold it against its limits."""
    spread = transmit(
        transfer.slopes,
        np.array([factor.half_width for factor in factors]),
        np.array([factor.sigma for factor in factors]),
        np.array([factor.stacked.get(requirement.name, 1) for factor in factors], dtype=float),
    )
    mean, unit, fit = transfer.centre, requirement.unit, transfer.fit
    standing = conformance(mean, spread.sigma, requirement.lower, requirement.upper)
    units = {factor.name: factor.unit for factor in factors}
    errors, effects = transfer.errors, 2 * transfer.slopes * steps

    def known(numbers: Array, i: int) -> float | None:
        return None if transfer.unknown[i] else float(numbers[i])

    return ResponseResult(
        verdict=_verdict(standing, requirement.cpk) if trusted else "not trusted",
        trusted=trusted,
        measure=requirement.measure,
        unit=unit,
        nominal=nominal,
        mean=mean,
        sigma=spread.sigma,
        rss=(mean - spread.rss, mean + spread.rss),
        worst_case=(mean - spread.worst_case, mean + spread.worst_case),
        lower=requirement.lower,
        upper=requirement.upper,
        target=requirement.target,
        required_cpk=requirement.cpk,
        cp=standing.cp,
        cpk=standing.cpk,
        reject_fraction=standing.rejects,
        reject_below=standing.below,
        reject_above=standing.above,
        mismatch=check.mismatch,
        intercept=fit.intercept if fit else None,
        parameters={
            factor.name: Sensitivity(
                slope=known(transfer.slopes, i),
                unit=per(unit, factor.unit),
                slope_error=known(errors, i),
                noise_error=known(transfer.noise_errors, i),
                truncation_error=known(transfer.truncation_errors, i),
                contribution=float(spread.contributions[i]),
                worst_case_contribution=float(spread.worst_case_contributions[i]),
                effect=known(effects, i),
            )
            for i, factor in enumerate(factors)
        },
        interactions=tuple(
            InteractionResult(
                term.parameters,
                term.derivative,
                per(unit, *(units[name] for name in term.parameters)),
                term.effect,
            )
            for term in (fit.interactions if fit else ())
        ),
        dummy_effects=tuple(map(float, fit.dummy_effects if fit else ())),
        anova=fit.anova if fit else None,
    )


def _verdict(standing: Conformance, required_cpk: float) -> Verdict:
    if standing.rejects is None:
        return "no limits"
    if standing.cpk is None:
        return "fail" if standing.rejects else "pass"
    return "pass" if standing.cpk >= required_cpk * (1 - _ROUNDING) else "fail"
