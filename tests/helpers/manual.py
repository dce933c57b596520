"""This module reads the examples in the manual, so that tests can run them."""

import re

from helpers.support import ROOT


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)
    assert found
    return found


def assert_shown(page, *outputs):
    """Checks that each output has the lines of the page's next `text` block, spacing aside."""
    for shown, output in zip(blocks(f"guides/{page}", "text"), outputs, strict=True):
        printed = [line.split() for line in output.splitlines()]
        assert [line for line in shown.splitlines() if line.split() not in printed] == [], output
