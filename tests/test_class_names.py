import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_one_class_name_means_one_class():
    places = defaultdict(list)
    for path in sorted(
        path for folder in ("core", "app") for path in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name].append(f"{path.relative_to(ROOT)}:{node.lineno}")
    assert "Microstructure" in places
    assert {name: found for name, found in places.items() if len(found) > 1} == {}
