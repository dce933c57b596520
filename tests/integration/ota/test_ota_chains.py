"""The context that a chain of scripts keeps: TS 102 226 §7.0, and TS 102 221 §8.8 and §11.3."""

import pytest

from helpers.ota import UICC_TAR, USIM_TAR, tlv
from helpers.remote import Terminal, select
from helpers.support import USIM, VERIFY_ADM, lv, rows, tlv_list, tlvs, vusim

FIRST, LASTING, NEXT, LAST = "01", "11", "02", "03"
NO_PREVIOUS = "AB06800101830101"

FILES = """
files:
  EF.Objects: &objects {id: 2F13, structure: ber-tlv, size: 16, access: {read: ALW, update: ALW}}
  ADF.USIM/EF.Objects: *objects
"""
OBJECTS = select("2F13")


def set_data(data, block="80"):
    return f"80DB00{block}" + lv(data)


def retrieve(tag, le="00"):
    return f"80CB008001{tag}{le}"


OLD, START, REST = set_data("8001AA"), set_data("80060102"), set_data("03040506", "00")
WHOLE = "8006010203040506"


def script(kind, *commands):
    return tlv("AA", "8301" + kind + "".join(tlv("22", command) for command in commands))


def run(terminal, kind, *commands, tar=USIM_TAR):
    """The response to the script's last command"""
    response = terminal.run(script(kind, *commands), tar)
    tag, value = tlv_list(tlvs(response)[0xAB])[-1]
    assert tag == 0x23, response
    return value


@pytest.fixture
def terminal(ota_terminal, profile):
    return ota_terminal(*profile(FILES))


@pytest.mark.parametrize("tar", [USIM_TAR, UICC_TAR])
def test_an_object_is_set_across_scripts(terminal, tar):
    assert run(terminal, FIRST, OBJECTS, OLD, START, tar=tar) == "63F1"
    assert run(terminal, NEXT, set_data("FFFF", "00"), tar=tar) == "63F1"
    assert run(terminal, NEXT, set_data("0304", "40"), tar=tar) == "63F1"  # that block again
    assert run(terminal, LAST, set_data("0506", "00"), tar=tar) == "9000"
    assert terminal.card.ok(*[USIM] * (tar == USIM_TAR), OBJECTS, retrieve("80")) == WHOLE
    assert not [name for name in rows(terminal.path) if name.startswith(("ota.chain", "ota.cont"))]


def test_an_object_is_retrieved_across_scripts(terminal):
    assert run(terminal, FIRST, OBJECTS, set_data(WHOLE), retrieve("80", "03")) == "80060162F1"
    assert run(terminal, LAST, "80CB000000") == "02030405069000"


def test_an_error_leaves_the_tag_pointer(terminal):
    run(terminal, FIRST, OBJECTS, START)
    assert run(terminal, NEXT, set_data("0304050607", "00")) == "6700"
    assert run(terminal, LAST, REST, retrieve("80")) == WHOLE + "9000"


def test_a_first_script_starts_without_a_tag_pointer(terminal):
    run(terminal, FIRST, OBJECTS, START)
    assert run(terminal, FIRST, OBJECTS, REST) == "6A86"


def test_a_lasting_chain_outlives_the_process(terminal, card):
    run(terminal, LASTING, OBJECTS, START)
    terminal.card.close()
    later = Terminal(card(terminal.path))
    later.counter = terminal.counter
    assert run(later, LAST, REST, retrieve("80")) == WHOLE + "9000"


def test_a_chain_outlives_a_suspension(terminal):
    run(terminal, FIRST, OBJECTS, START)
    token = terminal.card.ok("807600000401010302")[4:]
    terminal.card.reset()
    terminal.card.ok("80760100" + lv(token))
    assert run(terminal, LAST, REST) == "9000"


def test_each_application_has_its_own_chain(terminal):
    run(terminal, FIRST, select("6F07"))
    run(terminal, LASTING, select("2FE2"), tar=UICC_TAR)
    assert run(terminal, NEXT, "00B0000001") == "089000"
    assert run(terminal, NEXT, "00B0000001", tar=UICC_TAR) == "989000"
    terminal.card.reset()
    assert run(terminal, NEXT, "00B0000001", tar=UICC_TAR) == "989000"
    assert terminal.run(script(NEXT)) == NO_PREVIOUS


def test_the_chain_holds_its_object_and_the_room_for_it(terminal):
    c = terminal.card
    run(terminal, FIRST, OBJECTS, START)
    c.ok(USIM, OBJECTS)
    assert [c.send(command).sw for command in (retrieve("80"), OLD)] == ["6985", "6985"]
    assert c.send(set_data("8107" + "00" * 7)).sw == "6A84"
    assert c.ok(retrieve("5C")) == "5C0180"
    c.ok(select("3F00"), OBJECTS, OLD)  # the MF's file is another
    assert run(terminal, LAST, REST) == "9000"
    assert c.ok(USIM, OBJECTS, retrieve("80")) == WHOLE


@pytest.mark.parametrize("ending", ["last script", "unchained script", "reset"])
def test_the_chain_holds_a_file_that_is_not_shareable(terminal, ending):
    c, file = terminal.card, select("2F20")
    template = "8202012183022F208A0105AB0580017F9000800200018800"
    c.ok(USIM, VERIFY_ADM, "00E00000" + lv("62" + lv(template)), USIM)
    run(terminal, FIRST, file)
    assert c.send(file).sw == "6985"
    assert run(terminal, NEXT, "00B0000001") == "FF9000"
    if ending == "reset":
        c.reset()
    else:
        terminal.run(script(LAST) if ending == "last script" else file)
    c.ok(USIM, file)


def test_an_export_masks_the_object_in_transfer(terminal):
    run(terminal, LASTING, OBJECTS, set_data("8006C0FFEE"))
    terminal.card.close()
    assert "C0FFEE" in vusim("export", terminal.path, "--show-secrets").stdout
    assert "C0FFEE" not in vusim("export", terminal.path).stdout
