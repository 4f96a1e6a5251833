"""A field's description is the docstring below it.

pydantic can find those too, but goes through the source anew for each class, which doubles the engine's import time.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise


def field_descriptions(rule: type) -> dict[str, str]:
    descriptions = {}
    for statement, following in pairwise(_class_bodies(rule.__module__).get(rule.__name__, [])):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                descriptions[name] = inspect.cleandoc(text)
    return descriptions


@cache
def _class_bodies(module: str) -> dict[str, list[ast.stmt]]:
    source = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node.body for node in source.body if isinstance(node, ast.ClassDef)}
