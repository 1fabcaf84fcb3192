# SPDX-License-Identifier: LGPL-2.1-or-later
"""Phrases that several pages share."""

from typing import NamedTuple

from ..study.resolved import Requirement
from ..workflow.results import ResponseResult
from ..workflow.revising.reassessing import is_unchecked, would_pass
from .judging import Judged
from .qt import translate
from .units import Shown


class Verdict(NamedTuple):
    """A verdict as an icon and in words."""

    picture: str
    words: str


def verdict_words(verdict: str) -> Verdict:
    """Show one of a result's verdicts."""
    words = {
        "pass": translate("Tolerance", "Pass"),
        "fail": translate("Tolerance", "Fail"),
        "not trusted": translate("Tolerance", "Not trusted"),
        "no limits": translate("Tolerance", "No limits"),
    }
    return Verdict(verdict.replace(" ", "-"), words[verdict])


def verdict_of(judged: Judged, name: str) -> Verdict:
    """Say how a response stands, and why, if only a run is lacking for it to be trusted."""
    result = judged.result
    if result is None or name not in result.responses:
        return Verdict("not-run", translate("Tolerance", "Not run"))
    if not judged.is_current:
        return Verdict("not-run", translate("Tolerance", "Out of date"))
    if not is_unchecked(result, name):
        return verdict_words(result[name].verdict)
    words = {
        True: translate("Tolerance", "Pass, unchecked"),
        False: translate("Tolerance", "Fail, unchecked"),
        None: translate("Tolerance", "Unchecked"),
    }
    return Verdict("unchecked", words[would_pass(result, name)])


def stamp_for(judged: Judged, name: str) -> str:
    """Return the words on the plots of a response that is not trusted."""
    verdict = verdict_of(judged, name)
    is_forecast = verdict.picture == "unchecked"
    return (translate("Tolerance", "Unchecked") if is_forecast else verdict.words).upper()


def limits_text(response: Requirement | ResponseResult, shown: Shown) -> str:
    """Write a response's limits, or nothing."""
    lower, upper = response.lower, response.upper
    if lower is not None and upper is not None:
        return shown.span(lower, upper)
    if lower is not None:
        return f"≥ {shown.text(lower)}"
    return "" if upper is None else f"≤ {shown.text(upper)}"


def spread_text(mean: float, sigma: float, shown: Shown) -> str:
    """Write a mean with three standard deviations."""
    return f"{shown.number(mean, 3 * sigma)} ± {shown.text(3 * sigma, 3 * sigma)}"


def duration_text(seconds: float) -> str:
    """Write a time no more closely than it is known."""
    if seconds < 90:
        return translate("Tolerance", "{} s").format(max(round(seconds), 1))
    if seconds < 5400:
        return translate("Tolerance", "{} min").format(round(seconds / 60))
    return translate("Tolerance", "{} h").format(round(seconds / 3600, 1))
