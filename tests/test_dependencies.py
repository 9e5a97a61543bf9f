"""A package that we import is ours to declare, even if another one happens to bring it along."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

from django.conf import settings
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

APPS = {"config", "pricing", "customers", "quotes"}


def imported_packages():
    files = (path for app in APPS for path in (settings.BASE_DIR / app).rglob("*.py"))
    for node in (node for path in files for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_imported_package_is_a_dependency():
    project = tomllib.loads((settings.BASE_DIR / "pyproject.toml").read_text())["project"]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    foreign, providers = (
        set(imported_packages()) - APPS - sys.stdlib_module_names,
        packages_distributions(),
    )
    assert "django" in foreign
    assert {
        name for name in foreign if not declared & set(map(canonicalize_name, providers[name]))
    } == set()
