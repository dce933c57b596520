"""The card holds an applet to its rights, and an applet's mistake harms nothing else."""

import shutil
from pathlib import Path

import pytest

import vusim as package
from helpers import gp
from helpers.building import applet_file
from helpers.ota import tlv
from helpers.support import ROOT, assert_refused, lv, rows, settings, vusim

NATIVE, MODULE, INSTANCE = "F0767573696D", "F000000003", "F00000000301"
USIM_AID = "A0000000871002"
READ, WRITE, READ_FROM_MF = 0x02, 0x04, 0x06
TERMINAL_PROFILE = "8010000004FFFFFFFF"


def careless():
    return applet_file(Path(__file__).with_name("careless.c"))


def select(aid):
    return f"00A4040C{lv(aid)}"


def instance(parameters):
    return "--set", f"applets.{INSTANCE}={{module: careless, {parameters}}}", "--applet", careless()


def access(*items):
    """Gives the UICC access parameters of TS 102 226 §8.2.1.3.2.2.2, from AIDs and domains."""
    return tlv("EA", tlv("81", "".join(lv(aid) + lv(domain) + "00" for aid, domain in items)))


# EF.ICCID is read ALWAYS. EF.IMSI is read with PIN1, and updated with ADM1.
USES = [
    f"80{READ:02X}0000{lv('2FE2')}",
    f"80{READ_FROM_MF:02X}0000{lv('2FE2')}",
    f"80{READ:02X}0700{lv(USIM_AID + '6F07')}",
    f"80{WRITE:02X}0708{lv(USIM_AID + '6F07')}",
]


@pytest.mark.parametrize(
    ("system", "allowed"),
    [
        ("", "1111"),
        (gp.sim_toolkit(access_domain="FF"), "0000"),
        (gp.sim_toolkit(access_domain="00"), "1111"),
        (gp.sim_toolkit(access_domain="02000004"), "1100"),
        (access(("", "00")), "1100"),
        (access((USIM_AID, "02010000")), "0010"),
        (access(("", "FF"), (USIM_AID, "02010100")), "0011"),
    ],
)
def test_an_instance_has_the_rights_of_its_access_domain(system, allowed):
    script = "\n".join([select(INSTANCE), *USES])
    options = instance(f"install_parameters: C900{system}")
    result = vusim("apdu", *options, "--trace", input=script)
    statuses = [line[-4:] for line in result.stdout.splitlines()[1:]]
    assert statuses == ["9000" if digit == "1" else "6982" for digit in allowed]
    note = f"the access domain of the instance {INSTANCE} does not allow it to "
    assert result.stderr.count(note) == allowed.count("0")


def test_an_install_that_commits_and_then_fails_leaves_nothing(card, tmp_path):
    path = tmp_path / "card"
    assert vusim("create", path, *settings(**gp.KEYS.settings("03"))).returncode == 0
    host = gp.Host(gp.over(card(path, "--applet", careless())))
    host.select()
    host.open()
    before = rows(path)
    assert host.send(gp.install(NATIVE, MODULE, INSTANCE, parameters="01")).sw == "6984"
    assert rows(path) == before
    host.ok(gp.install(NATIVE, MODULE, INSTANCE))


def test_an_applet_that_fails_at_an_event_leaves_the_selection_alone(card):
    c = card(*instance("parameters: 02, toolkit: {timers: 1}"), "--set", "MF/EF.PL=6465")
    for command in TERMINAL_PROFILE, "00A4000C022F05", "80F2000C00":
        c.send(command)
    assert c.send("00B0000002").data == "6465"


def test_tlv_helpers_take_null_and_refuse_a_bad_tag(card):
    c = card("--applet", careless())
    c.ok(select(MODULE))
    assert [c.send(f"800A00{tag}030101AA").sw for tag in ("01", "02")] == ["9000", "6A88"]
    assert c.ok("8008004F01AA") == "4F01AA"
    assert [c.send(f"8008{p1p2}01AA").sw for p1p2 in ("0000", "9F01")] == ["6F00"] * 2


def test_an_applet_cannot_hide_the_instance_of_another_module():
    options = "--set", f"applets.{MODULE}={{module: other}}", "--applet", careless()
    assert_refused(vusim("apdu", *options), f"{MODULE}, which an instance of another module has")


def test_python_refuses_an_applet_file_that_is_cut_short(tmp_path):
    (tmp_path / "half.so").write_bytes(careless().read_bytes()[:2000])
    with pytest.raises(package.Error, match="it is cut short"):
        package.Card(applets=[tmp_path / "half.so"])


def test_a_session_that_0_1_suspended_keeps_the_profiles_menu(card, tmp_path):
    """That release had sent a menu with the item Balance, on a card from `empty`."""
    original = ROOT / "tests/integration/storage/cards_of_0.1/suspended-menu.card"
    path = shutil.copyfile(original, tmp_path / "card")
    token = rows(path)["suspension"][:8].hex()
    c = card(path, "--applet", careless())
    c.ok("8076010008" + token, select(MODULE))
    length = c.send("800C000000").sw[2:]
    menu = bytes.fromhex(c.send("80120000" + length).data)
    assert b"\x01Balance" in menu
    assert b"\x80New" in menu


def test_selecting_a_module_says_that_it_needs_an_instance():
    logbook = applet_file(ROOT / "examples/applet/logbook.c")
    result = vusim("apdu", "--applet", logbook, input=select("F06C6F6773"))
    assert "the AID of the module logbook" in result.stderr


def test_an_applet_says_why_it_refuses():
    logbook = ROOT / "examples/applet/logbook"
    options = "--applet", applet_file(logbook.with_suffix(".c")), "--trace"
    script = f"{select('F06C6F677301')}\n80300000044F736C6F"
    result = vusim("apdu", "--profile", logbook.with_suffix(".yaml"), *options, input=script)
    assert "only in a secure channel" in result.stderr
