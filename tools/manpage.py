"""Make the man page from the program's own help.

manpage.py TEMPLATE OUTPUT PROGRAM...   PROGRAM may start with an emulator
"""

import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path


def escape(text: str) -> str:
    """As one line of roff that can be copied from the page to a shell."""
    for character, name in ("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"):
        text = text.replace(character, name)
    return r"\&" + text if text.startswith(".") else text


def prose(text: str) -> list[str]:
    lines = textwrap.wrap(text, 60, break_long_words=False, break_on_hyphens=False)
    return [escape(line) for line in lines]


def entry(term: str, meaning: str) -> list[str]:
    return [".TP", rf"\fB{escape(term)}\fR", *prose(meaning)]


def paragraph(text: str) -> list[str]:
    """Converts prose, or a list of items that each have a term and its explanation."""
    if text.startswith("Example:"):
        return [".PP", ".nf", *map(escape, text.splitlines()), ".fi"]
    if not text.startswith(" "):
        return [".PP", *prose(text)]
    lines = []
    for item in re.split(r"\n(?=  \S)", text):
        term, explanation = re.split(r"\s{2,}", item.strip(), maxsplit=1)
        first, *details = re.split(r" (?=Values:|Default:)", " ".join(explanation.split()))
        lines += entry(term, first)
        lines += [line for detail in details for line in (".br", *prose(detail))]
    return lines


def sections(program: list[str]) -> dict[str, list[str]]:
    def ask(*arguments: str) -> str:
        return subprocess.check_output([*program, *arguments], text=True).rstrip()

    synopsis, subcommands, profiles = [], [], []
    for name in re.findall(r"(?m)^  (\w+)", ask("--help")):
        usage, *paragraphs = ask(name, "--help").split("\n\n")
        line = rf"\fBvusim {name}\fR" + escape(usage.removeprefix(f"Usage: vusim {name}"))
        synopsis.append(line)
        body = [each for text in paragraphs for each in paragraph(text)]
        subcommands += [f".SS {name}", line, *body]
    for profile in json.loads(ask("profiles", "--json")):
        profiles += entry(profile["name"], profile["description"])
    return {
        "VERSION": [ask("--version")],
        "SYNOPSIS": [".nf", *synopsis, ".fi"],
        "SUBCOMMANDS": subcommands,
        "SETTINGS": paragraph("  " + ask("settings").strip()),
        "PROFILES": profiles,
    }


if __name__ == "__main__":
    template, output, *program = sys.argv[1:]
    filling = sections(program)
    _comment, page = Path(template).read_text(encoding="utf-8").split("\n", 1)
    page = re.sub("@([A-Z]+)@", lambda match: "\n".join(filling[match[1]]), page)
    Path(output).write_text(page, encoding="utf-8")
