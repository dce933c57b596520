"""This module has two subscribers, whose profiles the tests download to one eUICC."""

from typing import NamedTuple

from helpers.support import settings, vusim


class Subscriber(NamedTuple):
    """The members are settings."""

    imsi: str
    iccid: str
    k: str
    opc: str
    pin1: str

    def package(self, **more):
        values = settings(**self._asdict(), **more)
        result = vusim("export", *values, "--format", "saip", "--show-secrets", text=False)
        assert result.returncode == 0, result.stderr
        return result.stdout


# One ICCID has 19 digits and the other has 20.
ALICE = Subscriber("999700000000001", "8999970000000000013", "A1" * 16, "A2" * 16, "1111")
BOB = Subscriber("001010000000002", "89001010000000000020", "B1" * 16, "B2" * 16, "2222")
