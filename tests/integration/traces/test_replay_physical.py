"""A terminal's session with one SJA2, against the clone of another.

Which status words must differ is worked out from the capture and the dump alone, by following the
selection of both cards with the rules of TS 102 221 §8.4.
"""

from collections import Counter
from dataclasses import dataclass

from helpers.captures import ATR, payloads, replay
from helpers.inputs.dumps import parse_export

SELECT, READ_BINARY, READ_RECORD, SEARCH_RECORD = "A4", "B0", "B2", "A2"
MF = ("3F00",)
ARA_M = "A00000015141434C00"


def is_df(path):
    return len(path[-1]) > 4 or path[-1][:2] in ("3F", "7F", "5F")


@dataclass
class Selection:
    df: tuple = MF
    ef: tuple | None = None
    adf: tuple | None = None

    def find(self, p1, data):
        """The path that SELECT names, if any file may be selected so from here"""
        if p1 == "04":
            return (*MF, data[:14])
        if p1 == "08":
            ids = tuple(data[n : n + 4] for n in range(0, len(data), 4))
            return self.adf + ids[1:] if ids[0] == "7FFF" else MF + ids
        if data == "3F00":
            return MF
        if data[:2] != "7F":
            return (*self.df, data)
        # An ADF is no child of the MF, and so has no siblings.
        in_reach = self.df[-1][:2] != "A0" and (len(self.df) <= 2 or self.df[1] == data)
        return (*MF, data) if in_reach else None

    def enter(self, path):
        self.df, self.ef = (path, None) if is_df(path) else (path[:-1], path)
        if len(path[-1]) > 4:
            self.adf = path


def expected_differences(packets, files):
    """Yields a packet's number, the clone's status and the cause."""
    for number, payload in enumerate(packets, 1):
        if payload[12] == ATR:
            channels = [(Selection(), Selection()) for _ in range(4)]
            continue
        body = payload[16:].hex().upper()
        ins, p1, data, sw = body[2:4], body[4:6], body[10:-4], body[-4:]
        traced, clone = channels[int(body[1])]
        if ins == SELECT and sw != "6A82" and data != ARA_M:
            wanted, reached = traced.find(p1, data), clone.find(p1, data)
            traced.enter(wanted)
            if reached in files:
                clone.enter(reached)
            else:
                yield number, "6A82", "after that" if wanted in files else "not in the dump"
        elif ins in (READ_BINARY, READ_RECORD, SEARCH_RECORD) and traced.ef != clone.ef:
            if not clone.ef:
                yield number, "6986", "after that"
            elif isinstance(files[clone.ef].body, list) == (ins == READ_BINARY):
                yield number, "6981", "after that"
        elif ins == SEARCH_RECORD and sw == "6A83":
            assert not any(data in record.upper() for record in files[clone.ef].body)
            yield number, "6282", "the traced card departs from §11.1.7.1"


def test_each_differing_status_has_its_cause(test_data):
    capture = test_data / "traces" / "terminal-sja2.pcapng"
    dump = test_data / "cards" / "sysmoisim-sja2.export"
    files = {tuple(file.ids.upper().split("/")): file for file in parse_export(dump.read_text())}
    packets = payloads(capture)
    expected = list(expected_differences(packets, files))

    found, _ = replay(dump, capture)
    statuses = [each for each in found["differences"] if each["differs"] == "status"]
    assert [(each["packet"], each["replayed"]["sw"]) for each in statuses] == [
        (number, sw) for number, sw, _ in expected
    ]
    assert found["answers"] == sum(each[12] != ATR and each[17] != 0xC0 for each in packets)
    assert (found["skipped"], found["complete"]) == (0, True)
    assert Counter(cause for *_, cause in expected) == {
        "not in the dump": 24,
        "after that": 34,
        "the traced card departs from §11.1.7.1": 1,
    }
