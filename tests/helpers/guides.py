"""This module compares what a guide's commands print with what the guide shows."""

from helpers.manual import blocks


def assert_shown(page, *outputs):
    """Checks that each output has the lines of the page's next `text` block, spacing aside."""
    for shown, output in zip(blocks(f"guides/{page}", "text"), outputs, strict=True):
        printed = [line.split() for line in output.splitlines()]
        assert [line for line in shown.splitlines() if line.split() not in printed] == [], output
