# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tests run on real FreeCAD. Where there is none they fail, and do not skip."""

import pytest
from hypothesis import settings

from benchmarks.in_freecad import build_models
from freecad_tol.cli.main import main

pytest.register_assert_rewrite("tests.support")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    """Return the file built by a function of tests/models.py, given its name and arguments."""
    built = {}

    def build(name, *arguments):
        key = repr((name, arguments))
        if key not in built:
            path = tmp_path_factory.mktemp(name) / f"{name}.FCStd"
            build_models(f"tests.models.{name}", {path: arguments})
            built[key] = path
        return built[key]

    return build


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and return its exit code, output and errors."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return (code, *capsys.readouterr())

    return run
