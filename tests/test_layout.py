"""Rules that the source keeps."""

import ast
import inspect
from pathlib import Path

import sage_averaging
from sage_averaging import examples

PACKAGE = Path(sage_averaging.__file__).parent
BELOW_ALL = ["errors", "size_limits", "progress"]
LAYERS = [
    *BELOW_ALL,
    "algebra",
    "expressions",
    "recursions",
    "models",
    "standard_forms",
    "numerics",
    "solutions",
]


def test_imports_run_one_way():
    paths = list(PACKAGE.glob("*/*.py"))
    assert paths
    for path in paths:
        allowed = LAYERS[: LAYERS.index(path.parent.name)]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                assert node.module.partition(".")[0] in allowed, f"{path} imports {node.module}"


def test_every_public_name_has_an_example():
    things = [
        getattr(sage_averaging, name) for name in sage_averaging.__all__ if name != "examples"
    ]
    things += [getattr(examples, name) for name in examples.__all__]
    for kind in list(filter(inspect.isclass, things)):
        names = [name for name in vars(kind) if name[0] != "_"]
        things += [m for name in names if inspect.isroutine(m := getattr(kind, name))]
    assert [thing for thing in things if "sage:" not in (thing.__doc__ or "")] == []
