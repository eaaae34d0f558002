"""Imports go one way, late ones included."""

import ast
from graphlib import TopologicalSorter

from tests.helpers import ROOT

FLOORS = [
    *("version", "errors", "runtime", "keys", "physics", "ops", "readers"),
    *(
        "codes",
        "spalling",
        "member",
        "case",
        "sheets",
        "geometry",
        "structure",
        "forms",
        "models",
        "solver",
    ),
    *(
        "verdict",
        "results",
        "methods",
        "judgement",
        "exports",
        "report",
        "further_runs",
        "brief_runs",
        "job",
    ),
    *("runner", "studies", "web", "cli", "__main__"),
]


def imports():
    """The modules of the package that each of its modules names."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        .removeprefix("spall_fenics.")
        .removesuffix(".__init__"): path
        for folder in ("spall_fenics", "forms")
        for path in (ROOT / folder).rglob("*.py")
        if path != ROOT / "spall_fenics" / "__init__.py"
    }
    found = {name: set() for name in files}
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("spall_fenics"):
                module = node.module.removeprefix("spall_fenics").lstrip(".")
                inner = (f"{module}.{alias.name}".lstrip(".") for alias in node.names)
                found[name] |= {other if other in files else module for other in inner}
    return found


def test_no_room_imports_from_one_above_it():
    def floor(module):
        return FLOORS.index(module.partition(".")[0])

    assert [(a, b) for a, used in imports().items() for b in used if floor(b) > floor(a)] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_the_released_import_paths_work():
    import spall_fenics
    from spall_fenics import models

    for name in ("Case", "InputError", "Profile", "Result", "RunError", "load_case", "run"):
        assert getattr(spall_fenics, name).__name__ == name
    for name in ("Conduction", "Fields", "Hygrothermal", "Model", "Step"):
        assert getattr(models, name).__name__ == name
