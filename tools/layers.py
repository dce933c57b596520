"""Checks the layer rule, whose one statement is the table under "Layers" in architecture.md.

It takes the C files to check, and also refuses any circle of includes between modules. A module is
a source file together with the header of the same name.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

RULE = Path("docs/development/architecture.md")
INCLUDE = re.compile(r'^#include ["<](.+)[">]', re.MULTILINE)
CODE = re.compile(r"`([^`]+)`")


class Layer(NamedTuple):
    below: list[str]
    libraries: list[str]


def read_layers(page: str) -> dict[str, Layer]:
    """A row names its layer, its job, the layers below it, and the libraries that it alone has."""
    section = page.split("\n## Layers\n")[1].split("\n## ")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]
    return {
        CODE.findall(name)[0]: Layer(CODE.findall(below), CODE.findall(libraries))
        for name, _, below, libraries in rows
    }


def layer_of(path: str, layers: dict[str, Layer]) -> str:
    return max((name for name in layers if path.startswith(name)), key=len, default="")


def reach(name: str, layers: dict[str, Layer]) -> set[str]:
    return {name}.union(*(reach(lower, layers) for lower in layers[name].below))


def resolve(name: str, includer: str) -> str | None:
    """Gives the project's file that an include names, or None for a system header."""
    folders = Path(includer).parent, Path(), Path("sim"), Path("sim/include")
    found = next((folder / name for folder in folders if (folder / name).is_file()), None)
    return str(found.resolve().relative_to(Path.cwd())) if found else None


def breaches(path: str, names: list[str], layers: dict[str, Layer]) -> Iterator[str]:
    own = layer_of(path, layers)
    if not own:
        yield f"{path}: it lies in no layer that {RULE} lists"
        return
    for name in names:
        header = resolve(name, path)
        homes = [each for each, layer in layers.items() if name in layer.libraries]
        if header and layer_of(header, layers) not in reach(own, layers):
            yield f"{path}: {own} may not include {name}"
        if homes and own not in homes:
            yield f"{path}: {name} belongs in {' or '.join(homes)}"


def circles(includes: dict[str, list[str]]) -> Iterator[str]:
    graph: dict[str, set[str]] = {}
    for path, names in includes.items():
        module = path.rpartition(".")[0]
        headers = filter(None, (resolve(name, path) for name in names))
        graph.setdefault(module, set()).update({h.rpartition(".")[0] for h in headers} - {module})
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            yield "these modules include each other in a circle: " + " -> ".join(circle)
            graph[circle[0]].remove(circle[1])


def complaints(paths: list[str]) -> Iterator[str]:
    layers = read_layers(RULE.read_text(encoding="utf-8"))
    includes = {path: INCLUDE.findall(Path(path).read_text(encoding="utf-8")) for path in paths}
    for path, names in includes.items():
        yield from breaches(path, names, layers)
    yield from circles(includes)


if __name__ == "__main__":
    sys.exit("\n".join(complaints(sys.argv[1:])) or None)
