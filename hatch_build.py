"""Nests the checkout's three packages under `indexledger` in the wheel, so that it claims one top-level name.

Only import lines change, and every line keeps its number. An editable install runs the checkout as it is.
"""

import ast
import re
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PARENT = "indexledger"
PACKAGES = ("ledger", "projections", "commands")


class NestingHook(BuildHookInterface):  # type: ignore[type-arg]  # Its parameters differ between versions.
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        sources = [source.relative_to(root) for name in PACKAGES for source in (root / name).rglob("*.py")]
        modules = {".".join(source.with_suffix("").parts).removesuffix(".__init__") for source in sources}
        files = {source: nested((root / source).read_bytes(), str(source), modules) for source in sources}
        files[Path("__init__.py")] = nested((root / "indexledger.py").read_bytes(), "indexledger.py", modules)
        files[Path("py.typed")] = b""
        for target, content in files.items():
            copy = self._scratch.name / target
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            # `sources` in pyproject.toml puts every target under indexledger/.
            build_data["force_include"][str(copy)] = str(target)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def nested(code: bytes, file: str, modules: Collection[str]) -> bytes:
    """The code with each `from ledger…` as `from indexledger.ledger…`. Any other way to name a module is refused."""
    lines = code.splitlines(keepends=True)
    imports: list[ast.ImportFrom] = []
    for node in ast.walk(ast.parse(code, file)):
        match node:
            case ast.ImportFrom(module=str(module), level=0) if _is_ours(module):
                imports.append(node)
            case ast.Import(names=names) if any(_is_ours(each.name) for each in names):
                raise ValueError(f'{file}, line {node.lineno}: the wheel cannot nest this. Write "from … import …".')
            case ast.Constant(value=str(text)) if _names_a_module(text, modules):
                raise ValueError(
                    f'{file}, line {node.lineno}: "{text}" has another name in the wheel. Use __package__.'
                )
    # From the right, so that a change moves no import that is still to come on its line.
    for node in sorted(imports, key=lambda each: -each.col_offset):
        line = lines[node.lineno - 1]
        before, statement = line[: node.col_offset], line[node.col_offset :]
        if not statement.startswith(f"from {node.module} ".encode()):
            raise ValueError(f"{file}, line {node.lineno}: the wheel cannot nest this. Format it with ruff.")
        lines[node.lineno - 1] = before + f"from {PARENT}.".encode() + statement.removeprefix(b"from ")
    return b"".join(lines)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in PACKAGES


def _names_a_module(text: str, modules: Collection[str]) -> bool:
    """Such as "ledger.rulebook", or the start of f"commands.{name}". "ledger" and "ledger.db" are ordinary words."""
    found = re.fullmatch(r"(\w+\.\w*)[\w.:]*", text)
    return found is not None and found[1].removesuffix(".") in modules
