"""A program may change `declsat.limits` at any time, so no module may keep a copy of one."""

import ast

import pytest

from declsat import limits
from tests.conftest import ROOT

LIMITS = {name for name in vars(limits) if name.isupper()}


@pytest.fixture(scope="module")
def modules():
    paths = [path for folder in ("declsat", "encoder", "solvers") for path in (ROOT / folder).rglob("*.py")]
    return {path: ast.parse(path.read_text("utf-8")) for path in paths}


def evaluated_at_import(node):
    """The node and those below it, without the bodies of functions. Defaults and decorators do run at import."""
    yield node
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        children = [node.args, *getattr(node, "decorator_list", [])]
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        yield from evaluated_at_import(child)


def limits_read(nodes):
    return {node.attr for node in nodes if isinstance(node, ast.Attribute)} & LIMITS


def limits_copied(module):
    imports = (node for node in ast.walk(module) if isinstance(node, ast.ImportFrom))
    imported = {alias.name for node in imports if node.module == "declsat.limits" for alias in node.names}
    return imported | limits_read(evaluated_at_import(module))


@pytest.mark.parametrize(
    "source",
    [
        "from declsat.limits import MAX_KEYS",
        "MOST = limits.MAX_KEYS",
        "def read(most=limits.MAX_KEYS): ...",
        "class Reader:\n    most = limits.MAX_KEYS",
    ],
)
def test_each_way_to_copy_a_limit_is_noticed(source):
    assert limits_copied(ast.parse(source)) == {"MAX_KEYS"}


def test_no_module_copies_a_limit(modules):
    assert {path: copied for path, module in modules.items() if (copied := limits_copied(module))} == {}


def test_every_limit_is_read_somewhere(modules):
    assert limits_read(node for module in modules.values() for node in ast.walk(module)) == LIMITS
