"""Turn files into C source.

embed.py profiles OUTPUT ROOT FILE...   the table that sim/perso/profile/builtin.h declares
embed.py bytes OUTPUT NAME FILE         a `struct vusim_bytes NAME`
"""

import sys
from pathlib import Path


def c_array(name: str, file: Path) -> str:
    return f"static const uint8_t {name}[] = {{{','.join(map(str, file.read_bytes()))}}};"


def profiles_source(root: str, files: list[Path]) -> list[str]:
    arrays = []
    rows = []
    for index, file in enumerate(files):
        name = file.resolve().relative_to(Path(root).resolve()).with_suffix("").as_posix()
        arrays.append(c_array(f"yaml{index}", file))
        rows.append(f'    {{"{name}", {{yaml{index}, sizeof yaml{index}}}}},')
    table = ["const struct builtin builtins[] = {", *rows, "    {0},", "};"]
    return ['#include "perso/profile/builtin.h"', *arrays, *table]


def bytes_source(name: str, files: list[Path]) -> list[str]:
    (file,) = files
    span = f"const struct vusim_bytes {name} = {{bytes, sizeof bytes}};"
    return ["#include <vusim.h>", c_array("bytes", file), span]


if __name__ == "__main__":
    kind, output, subject, *names = sys.argv[1:]
    source = {"profiles": profiles_source, "bytes": bytes_source}[kind]
    Path(output).write_text("\n".join([*source(subject, list(map(Path, names))), ""]))
