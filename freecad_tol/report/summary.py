# SPDX-License-Identifier: LGPL-2.1-or-later
"""A result as text that an engineer reads at a glance: verdicts first, then each response."""

import textwrap

from ..errors import shortlist
from ..workflow.results import DesignResult, ParameterResult, ResponseResult, Result, Sensitivity
from .details import detail_lines
from .text import bar, count, fraction, printable, table, to_scale, with_unit

_WIDTH = 96
_MOST_IDLE_ROWS = 3
_ROMAN = {3: "III", 4: "IV", 5: "V", 6: "VI", 7: "VII", 8: "VIII"}


def summary(result: Result, *, details: bool = False) -> str:
    """Return the table that the command line prints.

    With `details`, it ends with the run table, the effects, the interactions and the ANOVA.
    """
    blocks = [table([_verdict_row(*item) for item in result.responses.items()], "<", indent="")]
    blocks += [_paragraph(f"Warning: {warning.message}") for warning in result.warnings]
    if any(parameter.assumed for parameter in result.parameters.values()):
        blocks.append(["Tolerances marked * are assumed. Put those of your drawing in the study."])
    for name, response in result.responses.items():
        heading = printable(f"{name} = {response.measure}")
        blocks += [[heading, *_figures(response)], _contributors(response, result.parameters)]
    blocks.append(_paragraph(_method(result)))
    if details:
        blocks += detail_lines(result)
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _paragraph(text: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _verdict_row(name: str, response: ResponseResult) -> list[str]:
    mean, spread = (to_scale(x, 3 * response.sigma, 3) for x in (response.mean, 3 * response.sigma))
    row = [response.verdict.upper(), name, with_unit(f"{mean} ± {spread}", response.unit) + " (3σ)"]
    if not response.trusted:
        return [*row, "see the warnings", ""]
    if response.reject_fraction is None:
        return [*row, "", ""]
    cpk = "" if response.cpk is None else f"Cpk {_cpk(response)}, needs {response.required_cpk:g}"
    return [*row, cpk, f"rejects {fraction(response.reject_fraction)}"]


def _cpk(response: ResponseResult) -> str:
    """Write Cpk with enough digits that a near miss does not read as a pass."""
    cpk, digits = response.cpk or 0.0, 2
    while response.verdict == "fail" and round(cpk, digits) >= response.required_cpk:
        digits += 1
    return f"{cpk:.{digits}f}"


def _figures(response: ResponseResult) -> list[str]:
    def value(*numbers: float) -> str:
        return with_unit(" to ".join(to_scale(x, response.sigma) for x in numbers), response.unit)

    def span(low: float, high: float) -> list[str]:
        lower, upper, slack = response.lower, response.upper, 1e-6 * response.sigma
        if (lower is not None and low < lower - slack) or (
            upper is not None and high > upper + slack
        ):
            return [value(low, high), "beyond the limits"]
        return [value(low, high), "" if lower is upper is None else "within the limits"]

    rows = [
        ["Nominal", value(response.nominal), ""],
        ["Mean", value(response.mean), ""],
        ["Sigma", value(response.sigma), ""],
        ["RSS", *span(*response.rss)],
        ["Worst case", *span(*response.worst_case)],
    ]
    if not response.trusted:
        rows.append(
            [
                "Mismatch",
                with_unit(f"{response.mismatch:.4g}", response.unit),
                "at most, in the rebuilds made",
            ]
        )
    if response.reject_fraction is not None:
        tails = {"below": response.reject_below, "above": response.reject_above}
        rejects = [f"{fraction(x)} {side}" for side, x in tails.items() if x is not None]
        indices = [] if response.cp is None else [f"Cp {response.cp:.2f}"]
        indices += [] if response.cpk is None else [f"Cpk {_cpk(response)}"]
        rows.append(["Limits", with_unit(_limits(response), response.unit), ", ".join(indices)])
        rows.append(["Rejects", ", ".join(rejects), ""])
    return table(rows, "<")


def _limits(response: ResponseResult) -> str:
    if response.lower is None:
        return f"at most {response.upper:.10g}"
    if response.upper is None:
        return f"at least {response.lower:.10g}"
    return f"{response.lower:.10g} to {response.upper:.10g}"


def _contributors(response: ResponseResult, parameters: dict[str, ParameterResult]) -> list[str]:
    rows = [["Parameter", "Nominal", "Tolerance", "Slope", "", "Error", "Share", "of variance"]]
    ranked = sorted(response.parameters.items(), key=lambda item: -round(item[1].contribution, 5))
    zeros = [name for name, effect in ranked if _is_zero(effect, response)]
    idle = zeros if len(zeros) > _MOST_IDLE_ROWS else []
    for name, effect in (item for item in ranked if item[0] not in idle):
        parameter = parameters[name]
        # Where no slope can be told from zero, the shares are those of the noise.
        share = effect.contribution if name not in zeros else 0.0
        rows.append(
            [
                name,
                with_unit(f"{parameter.nominal:.8g}", parameter.unit),
                _tolerance(parameter),
                "0"
                if name in zeros
                else "unknown"
                if effect.slope is None
                else f"{effect.slope:+.7g}",
                effect.unit,
                f"±{effect.slope_error:.1e}" if effect.slope_error else "",
                f"{share * 100:.1f} %",
                bar(share, 20),
            ]
        )
    rest = _paragraph(f"No slope: {', '.join(idle)}.") if idle else []
    return [*(table(rows, "<><><<><") if len(rows) > 1 else []), *(f"  {line}" for line in rest)]


def _tolerance(parameter: ParameterResult) -> str:
    upper, lower = parameter.upper, parameter.lower
    text = f"±{upper:.5g}" if upper == -lower else f"{upper:+.5g}/{lower or -0.0:+.5g}"
    return text + (" *" if parameter.assumed else "")


def _is_zero(effect: Sensitivity, response: ResponseResult) -> bool:
    """Whether a slope is within its error of zero, and adds nothing to the spread."""
    if effect.slope is None or abs(effect.slope) > (effect.slope_error or 0.0):
        return False
    is_constant = response.sigma < 1e-9 * max(abs(response.mean), 1)
    return is_constant or effect.worst_case_contribution < 1e-3


def _method(result: Result) -> str:
    steps: dict[str, list[str]] = {}
    for name, parameter in result.parameters.items():
        if parameter.step is not None:
            steps.setdefault(with_unit(f"{parameter.step:.5g}", parameter.unit), []).append(name)
    sizes = [s if len(steps) == 1 else f"{s} ({shortlist(names, 4)})" for s, names in steps.items()]
    design = result.design
    rule = f" ({design.step})" if design.step.isalpha() else ""

    def treated(treatment: str, words: str) -> str:
        names = [name for name, p in result.parameters.items() if p.treatment == treatment]
        return f"{words}: {shortlist(names)}." if names else ""

    sentences = [
        f"Design{' (auto)' if design.automatic else ''}: {_design(design)}." if design.runs else "",
        *design.notes,
        treated("alone", "Moved alone"),
        treated("unreached", "Left out, as no response depends on them"),
        treated("threshold", "Left out, as they only pick a branch"),
        f"Step{rule}: {'; '.join(sizes)}." if sizes else "",
        f"{count(result.rebuilds, 'rebuild')} of {result.model} in FreeCAD {result.freecad}, "
        "checks included.",
    ]
    return " ".join(filter(None, sentences))


def _design(design: DesignResult) -> str:
    number = design.resolution or 0
    resolution = f", resolution {_ROMAN.get(number, number)}" if number > 2 else ""
    return f"{design.title}{resolution}, {count(design.runs, 'run')} and a centre run"
