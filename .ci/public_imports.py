"""Hold the built-in rulebooks to the names that anyone else's may use."""

import ast
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parent.parent


def imports(path: Path) -> Iterator[tuple[int, str, str]]:
    """Each line, module and name that a file takes from `workflow`."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    modules = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((node.lineno, each.name, "") for each in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from ((node.lineno, node.module, each.name) for each in node.names)
            if node.module == "workflow":
                modules |= {each.asname or each.name: each.name for each in node.names}
    for node in nodes:
        if isinstance(node, ast.Attribute) and (name := getattr(node.value, "id", "")) in modules:
            yield node.lineno, f"workflow.{modules[name]}", node.attr


def private_imports(folder: Path) -> list[str]:
    public = {(module, name) for _, module, name in imports(ROOT / "workflow/public/__init__.pyi")}
    for whole in [f"workflow.{name}" for module, name in public if module == "workflow"]:
        public |= {(whole, name) for name in import_module(whole).__all__}
    return [
        f"{path}:{line}: {module}.{name} is not public"
        for path in sorted(folder.rglob("*.py"))
        for line, module, name in imports(path)
        if module.partition(".")[0] == "workflow" and (module, name) not in public
    ]


if __name__ == "__main__":
    sys.exit("\n".join(private_imports(Path(sys.argv[1] if sys.argv[1:] else "rules"))) or None)
