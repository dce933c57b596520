"""GBA_U in the USIM and the ISIM: TS 31.102 §7.1.1.4 and §7.1.1.5, and TS 33.220."""

import contextlib
import sqlite3
from typing import NamedTuple

import pytest

from helpers.network import gba_autn, milenage, naf_key, xor
from helpers.support import IMSI, USIM, VERIFY_ADM, lv, settings, tlvs


class Application(NamedTuple):
    name: str
    select: str
    gbabp: str
    gbanl: str
    turn_off: str


APPLICATIONS = [
    Application("USIM", USIM, "6FD6", "6FDA", "00D684080100"),
    Application("ISIM", "00A4040C07A0000000871004", "6FD5", "6FD7", "00D687000100"),
]
V = milenage(64)
IMPI = b"alice@ims.example.org"
B_TID = b"I1U8vpY3qJ0hiuZNrke/NQ==@bsf.example.org"
NAF, OTHER_NAF, THIRD_NAF = (b"%s.example.org\1\0\0\0\2" % name for name in (b"xcap", b"a", b"b"))


@pytest.fixture(params=APPLICATIONS, ids=lambda app: app.name)
def app(request):
    return request.param


def gba(*parts):
    return "00880084" + lv("".join(parts))


def bootstrap(v=V, digest="sha256"):
    return gba("DD", lv(v.rand), lv(gba_autn(v, digest)))


def derive(naf=NAF, impi=IMPI):
    return gba("DE", lv(naf.hex()), lv(impi.hex()))


def external(naf=NAF, impi=IMPI, v=V):
    return "DB20" + naf_key(v, b"gba-me", impi, naf)


def write_b_tid(c, app, b_tid=B_TID):
    c.ok("00A4000C02" + app.gbabp, "00D60011" + lv(lv(b_tid.hex()) + lv(b"2030".hex())))


def naf_list(c, app):
    c.ok("00A4000C02" + app.gbanl)
    records = (tlvs(c.ok(f"00B2{number:02X}0400")) for number in (1, 2))
    return [tuple(bytes.fromhex(value) for value in record.values()) for record in records]


def stored(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return dict(db.execute("SELECT name, value FROM object")), set(
            db.execute("SELECT * FROM file")
        )


@pytest.mark.parametrize("digest", ["sha256", "sha1"])
def test_bootstrapping_and_derivation(card, app, digest):
    c = card()
    assert c.ok(app.select, bootstrap(digest=digest)) == "DB" + lv(xor(V.res, "01"))
    assert c.ok("00A4000C02" + app.gbabp, "00B0000014") == lv(V.rand) + "0000FF"
    write_b_tid(c, app)
    assert c.ok(derive()) == external()
    assert naf_list(c, app) == [(NAF, B_TID), ()]


def test_it_shares_the_sqn_with_aka(card, app):
    c = card()
    c.ok(app.select, bootstrap())
    assert c.ok(V.command) == c.ok(bootstrap()) == "DC" + lv(V.auts)


def test_only_an_accepted_challenge_replaces_the_key(card, app):
    stale, fresh = milenage(32, rand="11" * 16), milenage(96, rand="22" * 16)
    c = card()
    c.ok(app.select, bootstrap())
    write_b_tid(c, app)
    assert c.ok(bootstrap(stale)).startswith("DC")
    assert c.ok(derive()) == external()
    assert c.ok(bootstrap(fresh), "00B0000014") == lv(fresh.rand) + "0000FF"
    assert naf_list(c, app) == [(NAF, B_TID), ()]
    write_b_tid(c, app, b"new")
    assert c.ok(derive()) == external(v=fresh)
    assert naf_list(c, app) == [(NAF, b"new"), ()]


def test_a_full_list_drops_the_naf_used_longest_ago(card, app, tmp_path):
    c = card(tmp_path / "card", "--profile", "usim")
    c.ok(app.select, bootstrap(), derive(NAF), derive(OTHER_NAF), derive(NAF))
    c.close()
    c = card(tmp_path / "card")
    assert c.ok(app.select, derive(THIRD_NAF)) == external(THIRD_NAF)
    assert naf_list(c, app) == [(NAF, b""), (THIRD_NAF, b"")]
    c.ok(derive(OTHER_NAF))
    assert naf_list(c, app) == [(OTHER_NAF, b""), (THIRD_NAF, b"")]
    c.close()
    keys = stored(tmp_path / "card")[0][f"{app.name.lower()}.gba_naf_keys"]
    first, second = (naf_key(V, b"gba-u", IMPI, naf) for naf in (OTHER_NAF, THIRD_NAF))
    assert keys.hex().upper() == f"01{first}02{second}"


def test_each_application_has_its_own_key(card):
    c = card()
    c.ok(USIM, bootstrap(), APPLICATIONS[1].select)
    assert c.send(derive()).sw == "6985"


def test_only_the_isim_knows_the_impi(card):
    command = gba("DE", lv(NAF.hex()))
    impi = f"{IMSI}@ims.mnc001.mcc001.3gppnetwork.org".encode()
    c = card()
    assert c.ok(APPLICATIONS[1].select, bootstrap(), command) == external(impi=impi)
    c.ok(VERIFY_ADM, "00D6820001FF")
    assert c.send(command).sw == "6A88"
    c.ok(USIM, bootstrap())
    assert c.send(command).sw == "6700"


def test_it_needs_the_service_and_the_pin(card, app):
    c = card()
    c.ok(app.select, bootstrap(), VERIFY_ADM, app.turn_off)
    assert [c.send(bootstrap()).sw, c.send(derive()).sw] == ["9864", "9864"]
    c = card(*settings(pin1_enabled="true"))
    c.ok(app.select)
    assert [c.send(bootstrap()).sw, c.send(derive()).sw] == ["6982", "6982"]


def test_a_refused_command_changes_nothing(card, app, tmp_path):
    fresh = milenage(96, rand="22" * 16)
    c = card(tmp_path / "card", "--profile", "usim")
    c.ok(app.select, bootstrap(), derive())
    before = stored(tmp_path / "card")
    for command, sw in [
        (gba("DD", lv(fresh.rand), lv(fresh.autn)), "9862"),
        ("00880081" + lv(lv(fresh.rand) + lv(gba_autn(fresh))), "9862"),
        ("00880084", "6700"),
        (gba("DD", lv(fresh.rand)), "6700"),
        (gba(bootstrap(fresh)[10:], "00"), "6700"),
        (gba("DF", bootstrap(fresh)[12:]), "9864"),
        (gba("DE"), "6700"),
        (gba("DE", "05AA"), "6700"),
        (gba(derive(OTHER_NAF)[10:], "00"), "6700"),
        (derive(naf=b""), "6700"),
        (derive(impi=b""), "6700"),
        (derive(naf=b"n" * 125), "9866"),
        (derive(naf=b"n" * 230), "9866"),
    ]:
        assert c.send(command) == ("", sw), command
        assert stored(tmp_path / "card") == before


@pytest.mark.parametrize(("change", "sw"), [("size: 18", "9866"), ("id: 6F1A", "6A88")])
def test_no_place_for_rand(card, profile, app, change, sw):
    c = card(*profile(f"files: {{ADF.{app.name}/EF.GBABP: {{{change}}}}}"))
    c.ok(app.select)
    assert [c.send(bootstrap()).sw, c.send(derive()).sw] == [sw, "6985"]
    assert c.ok(V.command).startswith(V.keys)


def test_a_deactivated_file_is_not_written(card, app):
    c = card()
    c.ok(app.select, bootstrap(), VERIFY_ADM, "0004000002" + app.gbabp, "0004000002" + app.gbanl)
    assert [c.send(bootstrap(milenage(96))).sw, c.send(derive()).sw] == ["6A88", "6A88"]


def test_no_naf_list(card, profile, app):
    c = card(*profile(f"files: {{ADF.{app.name}/EF.GBANL: {{id: 6F1A}}}}"))
    c.ok(app.select, bootstrap())
    assert c.send(derive()) == ("", "6A88")
