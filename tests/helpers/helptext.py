"""This module reads the help that the program prints."""

import json
import re

from helpers.support import vusim

SUBCOMMANDS = re.findall(r"(?m)^  (\w+)", vusim("--help").stdout)


def help_of(subcommand):
    result = vusim(subcommand, "--help")
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def options_of(subcommand):
    return re.findall(r"(?m)^  (--[\w-]+)", help_of(subcommand))


def example_of(subcommand):
    (example,) = re.findall(r"\n\nExample:\n  (.+)\n\Z", help_of(subcommand))
    return example


def verbs():
    """From the table that the control socket goes by, and not from the help."""
    message = vusim("ctl", "./socket", "no-such-verb").stderr
    return re.search("one of (.+);", message)[1].split(", ")


def profiles():
    return [each["name"] for each in json.loads(vusim("profiles", "--json").stdout)]
