"""This module reads the examples in the manual, so that tests can run them."""

import re

from helpers.support import ROOT


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)
    assert found
    return found
