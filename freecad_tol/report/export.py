# SPDX-License-Identifier: LGPL-2.1-or-later
"""Results as JSON and CSV. Both hold every number, at full precision."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from ..files import PathLike, write_text
from ..workflow.inspection import Inspection
from ..workflow.results import Result

FORMAT = 1

_Row = dict[str, Any]


def write_json(result: Result | Inspection, path: PathLike) -> None:
    """Write the result of `analyze` or `inspect`, with its attribute names as keys."""
    data = {"format": FORMAT, **asdict(result)}
    write_text(path, json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def write_csv(result: Result, path: PathLike) -> None:
    """Write a result as tables one under another, each after a title, for a spreadsheet."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for title, rows in _tables(result):
        if records := [dict(_flattened(row)) for row in rows]:
            writer.writerow([title])
            writer.writerow(map(_cell, records[0]))
            writer.writerows(map(_cell, record.values()) for record in records)
            writer.writerow([])
    write_text(path, buffer.getvalue(), encoding="utf-8-sig")  # Excel needs the mark.


def _tables(result: Result) -> Iterator[tuple[str, Iterable[_Row]]]:
    responses = result.responses.items()
    nested = ("parameters", "interactions", "dummy_effects", "anova")
    yield (
        "responses",
        (
            {"response": name} | {key: x for key, x in vars(response).items() if key not in nested}
            for name, response in responses
        ),
    )
    yield "warnings", map(asdict, result.warnings)
    yield (
        "slopes",
        (
            {"response": name, "parameter": parameter, **asdict(sensitivity)}
            for name, response in responses
            for parameter, sensitivity in response.parameters.items()
        ),
    )
    yield "parameters", ({"parameter": name, **asdict(p)} for name, p in result.parameters.items())
    yield (
        "interactions",
        (
            {"response": name, **asdict(term), "parameters": " x ".join(term.parameters)}
            for name, response in responses
            for term in response.interactions
        ),
    )
    yield (
        "dummy_effects",
        (
            {"response": name, "dummy": number, "effect": effect}
            for name, response in responses
            for number, effect in enumerate(response.dummy_effects, 1)
        ),
    )
    yield (
        "anova",
        (
            {"response": name, "source": source, **asdict(row)}
            for name, response in responses
            for source, row in (response.anova.rows() if response.anova else ())
        ),
    )
    yield (
        "runs",
        (
            {
                "run": number,
                "role": run.role,
                "levels": dict(zip(result.parameters, run.levels, strict=True)),
                "parameters": run.parameters,
                "responses": run.responses,
                "failure": run.failure,
            }
            for number, run in enumerate(result.runs, 1)
        ),
    )
    design = asdict(result.design) | {"notes": " ".join(result.design.notes)}
    about = {"model": result.model, "freecad": result.freecad, "rebuilds": result.rebuilds}
    yield "analysis", [{"format": FORMAT, **about, "design": design}]


def _flattened(row: _Row) -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, tuple):
            value = dict(zip(("low", "high"), value, strict=True))
        if isinstance(value, dict):
            yield from ((f"{key}.{name}", inner) for name, inner in value.items())
        else:
            yield key, value


def _cell(value: Any) -> Any:
    """Keep a spreadsheet from taking the user's text for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
