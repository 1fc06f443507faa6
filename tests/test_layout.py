"""The layout's promises to a newcomer."""

import ast
import collections
import pkgutil
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_two_classes_share_a_name():
    names = collections.Counter(
        node.name
        for path in (ROOT / "solarops").rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_architecture_page_names_real_functions():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    journey = page.split("## One value")[1].split("\n## ")[0]
    names = re.findall(r"`(\w+(?:\.\w+)+)`", journey)
    assert len(names) > 10
    for name in names:
        assert callable(pkgutil.resolve_name(f"solarops.{name}")), name
