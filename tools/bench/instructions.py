"""This part has callgrind count the instructions of a SELECT and a READ BINARY."""

import json
import re
import subprocess

from harness import Run, heading, row, verdict

PAIRS = 1000
TARGET = 1500
ALLOCATORS = re.compile(r"^c?fn=\S+ (malloc|calloc|realloc|posix_memalign|aligned_alloc)\b", re.M)


def tenfold(run: Run) -> str:
    """The default card, with all further files beside EF.IMSI"""
    summary = subprocess.check_output([run.build / "vusim", "show", "usim", "--json"])
    ids = range(0x1000, 0x1000 + 9 * json.loads(summary)["files"]["count"])
    file = {"structure": "transparent", "size": 1, "access": {"read": "PIN", "update": "ADM"}}
    path = run.new_path()
    files = {f"ADF.USIM/EF.{number:X}": file | {"id": f"{number:X}"} for number in ids}
    path.write_text(json.dumps({"files": files}))
    return str(path)


def count(run: Run, profile: str) -> tuple[float, int]:
    """The instructions of a pair, and how many of the allocator's functions it calls"""
    path = run.new_path()
    options = "--toggle-collect=select_and_read", f"--callgrind-out-file={path}"
    program = run.build / "tools/bench/in_process", profile, str(PAIRS)
    subprocess.run(["valgrind", "-q", "--tool=callgrind", *options, *program], check=True)
    text = path.read_text()
    total = int(text.partition("\nsummary:")[2].split()[0])
    return total / PAIRS, len(set(ALLOCATORS.findall(text)))


def measure(run: Run) -> None:
    heading("SELECT and READ in-process", "vusim", "10x files")
    (few, few_allocators), (many, many_allocators) = count(run, "usim"), count(run, tenfold(run))
    row("Instructions", few, many, f"{verdict(few, TARGET)}; growth {verdict(many - few, 0)}")
    row(
        "Allocators called",
        few_allocators,
        many_allocators,
        verdict(few_allocators + many_allocators, 0),
    )
