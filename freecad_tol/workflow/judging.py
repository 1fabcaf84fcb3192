# SPDX-License-Identifier: LGPL-2.1-or-later
"""From a transfer function to the result for its response. Needs no rebuild."""

from collections.abc import Sequence

import numpy as np

from ..analysis.conformance import Conformance, conformance
from ..analysis.transmission import transmit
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
) -> ResponseResult:
    """Transmit the factors' tolerances to a response, and hold it against its limits."""
    half_widths = np.array([factor.half_width for factor in factors])
    spread = transmit(transfer.slopes, half_widths, np.array([f.sigma for f in factors]))
    mean, unit = transfer.centre, requirement.unit
    standing = conformance(mean, spread.sigma, requirement.lower, requirement.upper)
    units = {factor.name: factor.unit for factor in factors}
    errors = transfer.errors
    return ResponseResult(
        verdict=_verdict(standing, requirement.cpk) if check.trusted else "not trusted",
        trusted=check.trusted,
        expression=requirement.expression,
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
        intercept=transfer.fit.intercept,
        parameters={
            factor.name: Sensitivity(
                slope=float(transfer.slopes[i]),
                unit=per(unit, factor.unit),
                slope_error=float(errors[i]),
                noise_error=float(transfer.noise_errors[i]),
                truncation_error=float(transfer.truncation_errors[i]),
                contribution=float(spread.contributions[i]),
                worst_case_contribution=float(spread.worst_case_contributions[i]),
                effect=float(transfer.fit.effects[i]),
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
            for term in transfer.fit.interactions
        ),
        dummy_effects=tuple(transfer.fit.dummy_effects.tolist()),
        anova=transfer.fit.anova,
    )


def _verdict(standing: Conformance, required_cpk: float) -> Verdict:
    if standing.rejects is None:
        return "no limits"
    if standing.cpk is None:
        return "fail" if standing.rejects else "pass"
    return "pass" if standing.cpk >= required_cpk * (1 - _ROUNDING) else "fail"
