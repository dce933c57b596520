"""This module has a GlobalPlatform host that also watches its card's file and trace."""

import json

from helpers import gp
from helpers.support import rows, vusim


class Watcher(gp.Host):
    """A host on a new card file, on which it has selected the ISD."""

    def __init__(self, card, folder, *args):
        self.path = folder / f"gp{len(list(folder.glob('gp*.card')))}.card"
        self.trace = self.path.with_suffix(".trace")
        result = vusim("create", self.path, *args)
        assert result.returncode == 0, result.stderr
        with self.trace.open("w") as trace:
            self.card = card(self.path, "--trace", stderr=trace)
        super().__init__(gp.over(self.card))
        self.select()

    def refuses(self, action, sw, note):
        """A plain command, or a function that sends one, gets `sw`, says why and writes nothing."""
        before, seen = rows(self.path), len(self.trace.read_text())
        answer = action() if callable(action) else self.send(action)
        assert answer == ("", sw), note
        assert note in self.trace.read_text()[seen:]
        assert rows(self.path) == before

    def get(self, key):
        """Returns what `vusim show` says of a setting, as a text."""
        shown = json.loads(vusim("show", self.path, "--json", "--show-secrets").stdout)
        return str((shown | shown.get("ota", {}) | shown.get("security_domain", {}))[key])
