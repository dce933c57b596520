"""These functions find material for seeds in the project, and join an input's parts."""

import ast
import re

from helpers.support import ROOT, vusim

SEPARATOR = b"\xfe\xed"


def read(path):
    return path.read_text(encoding="utf-8")


def parts(*each):
    return SEPARATOR.join(part.encode() if isinstance(part, str) else part for part in each)


def counted(data, size=1):
    return len(data).to_bytes(size, "big") + data


def run(*args):
    result = vusim(*args)
    assert result.returncode == 0, result.stderr
    return result.stdout


def literals(pattern, modules=("integration/*/*", "helpers/*")):
    """For each test, those of its strings that match"""
    for path in sorted(path for name in modules for path in ROOT.glob(f"tests/{name}.py")):
        for statement in ast.parse(read(path)).body:
            nodes = [node for node in ast.walk(statement) if isinstance(node, ast.Constant)]
            nodes.sort(key=lambda node: (node.lineno, node.col_offset))
            texts = [node.value for node in nodes if isinstance(node.value, str)]
            if found := [text for text in texts if re.fullmatch(pattern, text, re.DOTALL)]:
                yield found


def c_strings(*patterns):
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    assert paths or not patterns, f"no source file matches {patterns}"
    for path in paths:
        code = re.sub(r"(?m)^#include.*|'\\?.'", "", read(path))
        yield from re.findall(r'"((?:[^"\\\n]|\\.)*)"', code)


def documented(language):
    for path in sorted(ROOT.glob("docs/**/*.md")):
        yield from re.findall(rf"(?s)```{language}\n(.*?)```", read(path))


# The sources whose strings a target's inputs are made of
WORDS = {
    "at": ["sim/terminal/modem/**/*.c"],
    "card_file": ["fs/*.h", "sim/runtime/*.h", "sim/applets/*/*.[ch]"],
    "codec": ["sim/codec/*.c"],
    "control": [
        "sim/harness/*.c",
        "sim/perso/profile/fault*.c",
        "sim/perso/profile/proactive*.c",
    ],
    "import": ["sim/perso/import/*.c", "sim/perso/import/pysim/*.c"],
    "network": ["sim/network/suci_forms.c"],
    "profile": [
        "sim/perso/profile/*.c",
        "sim/perso/build/*.c",
        "sim/perso/euicc/*.c",
        "sim/document/*.c",
    ],
}
