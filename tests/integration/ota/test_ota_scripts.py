"""What a script may do (TS 102 226), and what follows from it (TS 31.102 Annex A, TS 31.111)."""

import re

import pytest

from helpers.cat import DISPLAY_TEXT, bits, objects
from helpers.manual import blocks
from helpers.ota import KEYS, SIM_TAR, UICC_TAR, USIM_TAR, apdu, envelope, tlv
from helpers.remote import NEW_IMSI, Terminal, create, rename, select, update
from helpers.support import USIM, VERIFY_ADM, VERIFY_PIN, VERIFY_PIN2, lv, pin, rows, vusim

IMSI = "080910101032547608"
READ = "00B0000000"
NEW_SUBSCRIBER = select("6F07") + update(NEW_IMSI)


def files(path):
    return {name: row for name, row in rows(path).items() if name.startswith("MF")}


def resize(file, size):
    return "80D40000" + lv("62" + lv(f"8302{file}8002{size:04X}"))


def delete(file):
    return "00E4000002" + file


# The compact format


@pytest.mark.parametrize(
    ("tar", "script", "response"),
    [
        (USIM_TAR, "", "009000"),
        (USIM_TAR, select("6F07") + READ, "029000" + IMSI),
        ("B00011", select("6F07") + READ, "029000" + IMSI),
        (USIM_TAR, "00B0870104", "019000" + IMSI[2:10]),
        (USIM_TAR, "00B0870000" + select("6F07"), "029000"),
        (USIM_TAR, select("3F00", "7F10", "7FFF", "6F07"), "049000"),
        (USIM_TAR, select("6F07") + "00B0000900" + READ, "026B00"),
        (USIM_TAR, select("6FB7") + "00B2010403", "026C10"),
        (USIM_TAR, select("6F39") + "803200000101" + "00C0000000", "039000" + "000001" + "01"),
        (USIM_TAR, select("6F39") + "803200000101", "026104"),
        (USIM_TAR, select("6F39") + "803200000101" + "00C0000003", "036101" + "000001"),
        (USIM_TAR, select("6F39") + "803200000101" + "00C0000005", "036C04"),
        (USIM_TAR, select("6FB7") + "00A2010402" + "19F1" + "00C0000000", "039000" + "02"),
        (USIM_TAR, "00C0000000", "016F00"),
        (USIM_TAR, select("6F07") + "00D6000009AB", "026700"),
        (USIM_TAR, select("6F07") + "00B000", "026700"),
        (USIM_TAR, "00A4040C07A0000000871004", "016A86"),
        (USIM_TAR, "01B0870000", "016881"),
        (USIM_TAR, "04B0870000", "016882"),
        (USIM_TAR, "F0B0870000", "016E00"),
        (USIM_TAR, select("3F00", cla="A0"), "016E00"),
        (UICC_TAR, select("2F05") + "00B0000002", "029000656E"),
        (UICC_TAR, select("7FFF"), "016A82"),
        (UICC_TAR, "00A4080C047FFF6F07", "016A82"),
        (SIM_TAR, select("7F20", "6F07", cla="A0"), "029F0F"),
        (SIM_TAR, "A0A40800047F206F07" + "A0B0000000", "029000" + IMSI),
        (SIM_TAR, select("7F20", "6F07", cla="A0") + "A0C0000006", "039000" + "000000096F07"),
        (SIM_TAR, select("6F07", cla="A0"), "019404"),
    ],
)
def test_compact(ota_terminal, tar, script, response):
    terminal = ota_terminal()
    terminal.card.ok(USIM)
    assert terminal.run(script, tar) == response


@pytest.mark.parametrize(
    "command",
    ["0070000001", "0088008122", "80F2000000", "80C2000002D100", "8010000001FF", "00FE000000"],
)
def test_commands_beyond_table_7_1(ota_terminal, command):
    assert ota_terminal().run(command) == "016D00"


def test_an_error_ends_the_script_and_keeps_what_came_before(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run(rename("A") + update("42" * 20) + rename("C")) == "036700"
    assert terminal.name() == "A"


def test_a_warning_does_not(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run("00040000026F3E" + select("6F3E") + rename("A")) == "049000"
    assert terminal.run(select("6F3E") + READ) == "026984"


def test_long_data_objects(ota_terminal, profile):
    terminal = ota_terminal(
        *profile("files: {EF.Objects: {id: 2F1A, structure: ber-tlv, size: 600}}")
    )
    data = tlv("81", "5A" * 400)
    blocks = "80DB0080" + lv(data[:500]) + "80DB0000" + lv(data[500:])
    assert terminal.run(select("2F1A") + blocks, UICC_TAR) == "039000"
    assert terminal.run(select("2F1A") + "80CB00800181" + "00C0000000", UICC_TAR)[6:] == data


# Rights and state


def test_rights_are_full_but_for_never(ota_terminal, profile):
    rules = "files: {ADF.USIM/EF.GID1: {access: {read: NEV, update: NEV}}}"
    terminal = ota_terminal(*profile(rules), "--set", "pin1_enabled=true", "--set", "adm1_tries=0")
    assert terminal.run(NEW_SUBSCRIBER + READ) == "039000" + NEW_IMSI
    assert terminal.run(select("6F3E") + READ) == "026982"
    assert terminal.run(select("6F3E") + update("00")) == "026982"


def test_the_terminal_gains_no_rights_and_loses_none(ota_terminal):
    terminal = ota_terminal("--set", "pin1_enabled=true")
    terminal.card.ok(USIM, VERIFY_PIN2)
    assert terminal.run(VERIFY_PIN + "0020008108" + pin("0000")) == "0263C2"
    assert terminal.card.send("00B0870009").sw == "6982"
    terminal.card.ok(select("6F3B"), "00DC0104" + lv("FF" * 34))


def test_a_pin_is_unblocked_and_a_wrong_one_costs_a_try(ota_terminal):
    terminal = ota_terminal("--set", "pin1_enabled=true", "--set", "pin1_tries=0")
    assert terminal.run("002C000110" + pin("12345678") + pin("4321")) == "019000"
    assert terminal.run("A020000108" + pin("0000"), SIM_TAR) == "019804"
    assert terminal.card.send("00200001").sw == "63C2"
    terminal.card.ok("0020000108" + pin("4321"))


def test_the_terminals_channels_stay(ota_terminal):
    terminal = ota_terminal()
    card = terminal.card
    card.ok(USIM, select("6FB7"), "00B2000200", "0070000001", "01A4000C022F05")
    assert terminal.run(select("6FB7") + "00B2000200" * 2 + select("3F00", "7F10")) == "059000"
    assert card.ok("00B2000400").startswith("11F2")
    assert card.ok("01B0000002") == "656E"


def test_a_file_goes_from_under_the_terminal(ota_terminal):
    terminal = ota_terminal()
    terminal.card.ok(USIM, select("6F46"))
    assert terminal.run(delete("6F46") + create("6F46") + update("AB")) == "039000"
    assert terminal.card.ok(READ) == "ABFFFFFF"
    assert terminal.run(select("6F46") + delete("6F46") + READ) == "036986"
    assert terminal.card.send(READ).sw == "6986"

    terminal.card.ok(select("5F3A"), select("4F30"))
    assert terminal.run(select("5F3A") + delete("5F3A") + "00B0870000") == "039000" + IMSI
    assert terminal.card.ok("00B0870009") == IMSI


def test_a_file_shrinks_under_the_terminal(ota_terminal):
    terminal = ota_terminal()
    terminal.card.ok(USIM, select("6FB7"), "00B2000200", "00B2000200")
    assert terminal.run(resize("6FB7", 16)) == "019000"
    assert terminal.card.ok("00B2000200").startswith("11F2")


def test_files_that_come_and_go_are_stored(ota_terminal, card):
    terminal = ota_terminal()
    script = create("6F1A") + update("01") + delete("6F1A") + create("6F1B", 2) + update("02")
    assert terminal.run(script) == "059000"
    terminal.card.close()
    later = Terminal(card(terminal.path))
    assert later.read("7FFF6F1B") == "02FF"
    assert later.card.send(select("6F1A")).sw == "6A82"


def test_no_other_adf_is_reached(ota_terminal, profile):
    adf = "820278218302{}8405A00000009{}8A0105AB0580017F9000"
    terminal = ota_terminal(*profile(f"files: {{ADF.X: {{fcp: '62{lv(adf.format('7F55', 1))}'}}}}"))
    terminal.card.ok(select("7F55"))
    for script in select("7F55"), delete("7F55"), "00040000027F55":
        assert terminal.run(script, UICC_TAR) == "016A82"
    assert terminal.run("00E00000" + lv("62" + lv(adf.format("7F56", 2) + "81020100"))) == "016985"


def test_fixed_dialling_is_the_terminals_affair(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run(select("7F10", "6F3A", cla="A0") + "A004000000", SIM_TAR) == "039000"
    assert (
        terminal.run(select("7F20", "6F07", cla="A0") + "A0B0000000", SIM_TAR)[2:] == "9000" + IMSI
    )


# The expanded format


def apdus(*commands):
    return "".join(tlv("22", command) for command in commands)


SELECT = select("6F07")
SHOW = DISPLAY_TEXT[4:]
FAIL = apdus(select("1234"))


@pytest.mark.parametrize(
    ("script", "definite", "indefinite"),
    [
        ("", "800100", ""),
        (apdus(SELECT, SELECT), "800102 23029000", "23029000 23029000"),
        (
            apdus("00B0870002", SELECT, "00B0000701"),
            "800103 230408099000 2303769000",
            "230408099000 23029000 2303769000",
        ),
        (apdus("00B08700", SELECT), "800102 23029000", "23029000 23029000"),
        (
            apdus(select("6F39"), "80320000010100", "803200000101"),
            "800103 2306000001019000 23029000",
            "23029000 2306000001019000 23029000",
        ),
        (FAIL + apdus(SELECT), "800101 23026A82", "23026A82"),
        (apdus(SELECT[:-2]), "800101 23026700", "23026700"),
        (apdus("00C0000000"), "800101 23026D00", "23026D00"),
        (apdus(SELECT) + "2400", "800102 900101", "23029000 900101"),
        (apdus(SELECT) + "830101", "800102 900101", "23029000 900101"),
        (apdus("00B000"), "800101 900102", "900102"),
        ("221000B0", "800101 900102", "900102"),
        ("2285", "800101 900103", "900103"),
        ("8100", "800101 900102", "900102"),
        ("83020101", "800101 900102", "900102"),
        (apdus(SELECT) + "810182" + FAIL, "800102 23029000", "23029000"),
        ("830102" + apdus(SELECT), "800101 830101", "830101"),
        ("830155", "800101 830103", "830103"),
    ],
)
def test_expanded(ota_terminal, script, definite, indefinite):
    assert ota_terminal().run(tlv("AA", script)) == tlv("AB", definite.replace(" ", ""))
    assert ota_terminal().run(f"AE80{script}0000") == f"AF80{indefinite.replace(' ', '')}0000"


@pytest.mark.parametrize(
    ("script", "response"),
    [
        ("AA", "AB06800101900103"),
        ("AA05220400", "AB06800101900102"),
        ("AA0000", "AB06800101900102"),
        ("AE", "AF809001030000"),
        ("AE020000", "AF809001020000"),
        ("AE80", "AF809001030000"),
    ],
)
def test_a_malformed_template(ota_terminal, script, response):
    assert ota_terminal().run(script) == response


def test_many_commands(ota_terminal):
    assert ota_terminal().run(tlv("AA", apdus(SELECT) * 200)) == "AB08" + "800200C8" + "23029000"


def test_a_full_response_ends_the_script(ota_terminal):
    terminal = ota_terminal(offers=None)
    last = apdus(select("6F46"), update("41", 1))
    assert terminal.run(tlv("AA", apdus("00B0870000") * 12 + last)).endswith("62F1")
    assert terminal.run(f"AE80{apdus(SELECT) * 40}{last}0000").endswith("230290000000")
    assert terminal.name() == "v"


RMA = f"""
files:
  DF.TELECOM/EF.RMA:
    {{id: 6F53, structure: linear, record_length: 40, records: 2, content: ['{lv(SHOW)}']}}
"""
REFRESH = "810301010382028182"


@pytest.mark.parametrize(
    ("script", "kinds"),
    [
        (tlv("81", SHOW), ["2180"]),
        ("810101" + "810102" + "810103" + "810100", ["2180"]),
        (tlv("81", SHOW) * 5, ["2180"] * 4),
        (tlv("81", "810301250082028182"), []),
        (tlv("81", SHOW) + apdus(select("6F46"), update("00")), ["2180", "0101"]),
        (tlv("81", REFRESH) + apdus(select("6F46"), update("00")), ["0103"]),
        (tlv("82", SHOW) + apdus(SELECT), []),
        (tlv("82", SHOW) + FAIL, ["2180"]),
        ("820101" + FAIL, ["2180"]),
        (tlv("82", SHOW) + "8200" + FAIL, []),
        (tlv("82", REFRESH) + FAIL, []),
    ],
)
def test_actions(ota_terminal, profile, script, kinds):
    outcome = ota_terminal(*profile(RMA)).packet(tlv("AA", script))
    assert outcome.kinds == kinds
    assert outcome.commands[: kinds.count("2180")] == [DISPLAY_TEXT] * kinds.count("2180")


@pytest.mark.parametrize(("indication", "count"), [("", 1), ("810181", 2)])
def test_an_action_during_a_proactive_session(ota_terminal, indication, count):
    terminal = ota_terminal()
    terminal.envelope(envelope(USIM_TAR, rename("A")))
    outcome = terminal.packet(tlv("AA", indication + tlv("81", SHOW)), counter=2)
    assert len(outcome.commands) == count


def link(kind, *commands):
    return tlv("AA", "8301" + kind + apdus(*commands))


NO_PREVIOUS = "AB06800101830101"
NEXT = "00B2000200"


def test_a_chain_keeps_the_selection(ota_terminal):
    terminal = ota_terminal()
    assert "11F2FF" in terminal.run(link("01", select("6FB7"), NEXT))
    assert terminal.run(link("02"), UICC_TAR) == NO_PREVIOUS
    assert "19F1FF" in terminal.run(link("02", NEXT))
    assert "19F1FF" in terminal.run(link("03", "00B2000400"))
    assert terminal.run(link("03")) == NO_PREVIOUS
    terminal.run(link("01", SELECT))
    assert terminal.run(READ) == "016986"
    assert terminal.run(link("02")) == NO_PREVIOUS


@pytest.mark.parametrize(("kind", "response"), [("01", NO_PREVIOUS), ("11", IMSI + "9000")])
def test_a_chain_and_a_reset(ota_terminal, kind, response):
    terminal = ota_terminal()
    terminal.run(link(kind, SELECT))
    terminal.run(link("02"))
    terminal.card.reset()
    assert terminal.run(link("03", READ)).endswith(response)


# Annex A

LOCI = select("6F7E")
GSM_LOCI = select("7F20", "6F7E", cla="A0")


@pytest.mark.parametrize(
    ("tar", "script", "response"),
    [
        (USIM_TAR, LOCI + update("00"), "026982"),
        (USIM_TAR, "00D68B000100", "016982"),
        (UICC_TAR, select("7F20", "6F7E") + update("00"), "036982"),
        (SIM_TAR, GSM_LOCI + update("00", cla="A0"), "039804"),
        (SIM_TAR, GSM_LOCI + "A004000000", "039804"),
        (UICC_TAR, select("7F20") + delete("6F7E"), "026982"),
        (USIM_TAR, "00040000026F7E", "016982"),
        (USIM_TAR, resize("6F7E", 20), "016982"),
        (USIM_TAR, delete("6F7E"), "016982"),
        (USIM_TAR, delete("5F3B"), "016982"),
        (USIM_TAR, "00040000025F3B", "016982"),
        (USIM_TAR, delete("7FFF"), "016982"),
        (UICC_TAR, delete("2FE2"), "016982"),
    ],
)
def test_no_way_leads_to_a_file_marked_no(ota_terminal, tar, script, response):
    terminal = ota_terminal()
    before = files(terminal.path)
    outcome = terminal.packet(script + rename("A"), tar)
    assert (outcome.por.data, outcome.commands) == (response, [])
    assert "must not change over the air" in terminal.notes()
    assert files(terminal.path) == before
    assert terminal.run(LOCI + "00B0000001") == "029000FF"
    terminal.card.ok(USIM, LOCI, update("00"))


def test_caution_is_reported_once(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run(select("6F7B") + update("62") + update("F2", 1) + rename("A")) == "059000"
    notes = terminal.notes()
    assert (notes.count("caution"), notes.count("caution: EF.FPLMN")) == (1, 1)
    assert terminal.read("7FFF6F7B").startswith("62F2")


def test_every_caution_of_a_long_script_is_reported(ota_terminal):
    """TS 31.102 Annex A"""
    marked = {
        "HPPLMN": "6F31", "CNL": "6F32", "UST": "6F38", "CBMI": "6F45", "EST": "6F56",
        "START-HFN": "6F5B", "OPLMNwAcT": "6F61", "HPLMNwAcT": "6F62", "PSLOCI": "6F73",
        "ACC": "6F78", "FPLMN": "6F7B", "AD": "6FAD", "GBABP": "6FD6", "EHPLMN": "6FD9",
        "EHPLMNPI": "6FDB", "LRPLMNSI": "6FDC", "EPSLOCI": "6FE3",
    }  # fmt: skip
    terminal = ota_terminal()
    script = "".join(select(file) + update("01") for file in marked.values())
    assert terminal.run(script + select("6F7E") + update("01")) == "246982"
    notes = terminal.notes()
    assert re.findall(r"caution: EF\.(\S+)", notes) == list(marked)
    assert "refused: EF.LOCI" in notes


def test_the_advice_of_a_df_holds_for_its_files(ota_terminal, profile):
    terminal = ota_terminal(
        *profile("files: {ADF.USIM/DF.5GS: {ota: no}, ADF.USIM: {ota: caution}}")
    )
    before = files(terminal.path)
    assert terminal.run(select("5FC0", "4F0A") + update("21")) == "036982"
    assert terminal.run(select("5FC0") + create("4FEE")) == "026982"
    assert terminal.run(select("6F7E") + update("01")) == "026982"
    assert files(terminal.path) == before
    assert terminal.run(rename("A")) == "029000"
    assert "caution: EF.SPN" in terminal.notes()


def test_advice_as_yaml_1_1_writes_it(ota_terminal, profile):
    rules = "files: {ADF.USIM/EF.LOCI: {ota: true}, ADF.USIM/EF.SPN: {ota: false}}"
    assert (
        ota_terminal(*profile(rules)).run(select("6F7E") + update("01") + rename("A")) == "046982"
    )


def test_the_profile_has_the_last_word(ota_terminal, profile, card):
    rules = """
files:
  DF.GSM/EF.LOCI: {ota: yes}
  ADF.USIM/EF.SPN: {ota: no}
  ADF.USIM/EF.Keys: {ota: caution}
"""
    terminal = ota_terminal(*profile(rules), keys={})
    terminal.card.close()
    keys = [f"{name}={key}" for name, key in KEYS.items()]
    assert vusim("set", terminal.path, *keys).returncode == 0
    later = Terminal(card(terminal.path))
    assert later.run(LOCI + update("00") + select("6F08") + update("01")) == "049000"
    assert later.run(rename("A")) == "026982"


def test_the_manuals_example(ota_terminal, profile):
    terminal = ota_terminal(*profile(blocks("reference/ota.md", "yaml")[0]))
    assert terminal.run(select("6F60") + update("62") + NEW_SUBSCRIBER) == "046982"


def test_diff_shows_another_advice(ota_terminal, profile):
    paths = ota_terminal().path, ota_terminal(*profile("files: {EF.PL: {ota: caution}}")).path
    (line,) = vusim("diff", *paths).stdout.splitlines()
    assert all(word in line for word in ("EF.PL", "ota", "caution"))


@pytest.mark.parametrize("name", ["sysmosim-gr1", "sysmoisim-sja2"])
def test_clones_of_physical_cards(ota_terminal, test_data, name):
    terminal = ota_terminal("--profile", test_data / "cards" / f"{name}.export", cla="A0")
    terminal.card.send(select("7F20", cla="A0"))
    assert terminal.run(GSM_LOCI + update("00", cla="A0"), SIM_TAR) == "039804"
    outcome = terminal.packet(select("7F20", "6F07", cla="A0") + update(NEW_IMSI, 0, "A0"), SIM_TAR)
    assert (outcome.por.data, outcome.kinds) == ("039000", ["0104"])


def test_a_clone_has_the_catalogues_advice(ota_terminal, profile):
    """Here DF.GSM has a file of its own, under a name that the catalogue does not know."""
    rules = """
extends: empty
files:
  DF.GSM: {id: 7F20, structure: df}
  DF.GSM/EF.Where: {id: 6F7E, structure: transparent, size: 11, access: {read: ALW, update: ALW}}
"""
    assert ota_terminal(*profile(rules)).run(GSM_LOCI + update("00", cla="A0"), SIM_TAR) == "039804"


def test_a_file_that_is_made_anew_keeps_its_advice(ota_terminal):
    terminal = ota_terminal()
    terminal.card.ok(USIM, VERIFY_ADM, delete("6F7E"))
    assert terminal.run(create("6F7E")) == "016982"
    assert terminal.card.send(LOCI).sw == "6A82"


# REFRESH


@pytest.mark.parametrize(
    ("tar", "script", "qualifier", "listed"),
    [
        (USIM_TAR, rename("A") * 2, "01", "01 3F007FFF6F46"),
        (USIM_TAR, rename("A") + select("1234"), "01", "01 3F007FFF6F46"),
        (SIM_TAR, select("7F20", "6F46") + update("00"), "01", "01 3F007FFF6F46"),
        (SIM_TAR, select("7F20", "6F30") + update("00"), "01", "01 3F007F206F30"),
        (USIM_TAR, select("5FC0", "4F0A") + update("F1"), "01", "01 3F007FFF5FC04F0A"),
        (USIM_TAR, resize("6F3B", 34), "01", "02 3F007FFF6F3B 3F007F106F3B"),
        (UICC_TAR, select("2F05") + update("6465"), "01", "01 3F002F05"),
        (
            USIM_TAR,
            select("6F56") + update("01") + rename("A"),
            "02",
            "02 3F007FFF6F46 3F007FFF6F56",
        ),
        (USIM_TAR, create("6F1A"), "00", None),
        (USIM_TAR, delete("6F46"), "00", None),
        (USIM_TAR, "00040000025F3A", "00", None),
        (USIM_TAR, NEW_SUBSCRIBER + rename("A"), "04", None),
        (SIM_TAR, select("7F20", "6F07") + update(NEW_IMSI), "04", None),
        (USIM_TAR, select("5FC0", "4F09") + update("80"), "04", None),
    ],
)
def test_the_fitting_refresh(ota_terminal, tar, script, qualifier, listed):
    outcome = ota_terminal().packet(script, tar)
    assert outcome.kinds == ["01" + qualifier]
    found = dict(objects(outcome.commands[0]))
    assert (found[0x82], found.get(0x92)) == ("8182", listed and listed.replace(" ", ""))


@pytest.mark.parametrize(("count", "kind"), [(32, "0101"), (33, "0100")])
def test_more_files_than_a_list_holds(ota_terminal, count, kind):
    terminal, ids = ota_terminal(), [f"6E{n:02X}" for n in range(count)]
    terminal.run("".join(map(create, ids)))
    assert terminal.packet("".join(select(each) + update("00") for each in ids)).kinds == [kind]


def test_no_refresh_without_a_change_or_an_offer(ota_terminal):
    assert ota_terminal().packet(SELECT + READ).commands == []
    assert ota_terminal("--set", "ota_refresh=false").packet(NEW_SUBSCRIBER).commands == []
    terminal = ota_terminal(offers=bits((1, 1), (1, 2)))
    assert terminal.packet(NEW_SUBSCRIBER).commands == []
    assert "no REFRESH" in terminal.notes()
    assert terminal.read("7FFF6F07") == NEW_IMSI


@pytest.mark.parametrize(("result", "more"), [("30", ["010100"]), ("2001", []), ("00", [])])
def test_a_terminal_that_cannot_reset_reads_everything_again(ota_terminal, result, more):
    terminal = ota_terminal()
    terminal.sw = terminal.card.send(apdu(envelope(USIM_TAR, NEW_SUBSCRIBER))).sw
    terminal.step(result)
    assert [objects(terminal.step("30"))[0][1] for _ in more] == more
    assert terminal.sw == "9000"


def test_a_new_imsi_ends_the_temporary_identities(ota_terminal):
    """Annex A, note 1. The script's own EF.PSLOCI stays."""
    terminal = ota_terminal()
    places = {"6F7E": 11, "6F73": 14, "6FE3": 18, "5FC04F01": 20, "5FC04F02": 20}
    for path, size in places.items():
        terminal.card.ok(USIM, "00A4090C" + lv(path), update("00" * size))
    terminal.run(NEW_SUBSCRIBER + select("6F73") + update("77"))
    assert [terminal.read("7FFF" + path) for path in places] == [
        "FF" * 4 + "00" * 6 + "01",
        "77" + "00" * 13,
        "FF" * 12 + "00" * 5 + "01",
        *["FF" * 13 + "00" * 6 + "01"] * 2,
    ]


GSM_IMSI = select("3F00", "7F20", "6F07") + update(NEW_IMSI)


@pytest.mark.parametrize(
    ("gsm_imsi", "script", "erased"),
    [
        ("structure: transparent, size: 9", NEW_SUBSCRIBER, ["7FFF"]),
        ("structure: transparent, size: 9", GSM_IMSI, ["7F20"]),
        ("structure: transparent, size: 9", NEW_SUBSCRIBER + GSM_IMSI, ["7FFF", "7F20"]),
        ("link: ADF.USIM/EF.IMSI", NEW_SUBSCRIBER, ["7FFF", "7F20"]),
    ],
    ids=["USIM", "SIM", "both", "shared"],
)
def test_each_application_with_a_new_imsi_loses_its_tmsi(
    ota_terminal, profile, gsm_imsi, script, erased
):
    """As on a clone, DF.GSM has an EF.LOCI of its own."""
    free = "access: {read: ALW, update: ALW}"
    loci = f"{{id: 6F7E, structure: transparent, size: 11, {free}, content: '{'00' * 11}'}}"
    rules = f"""
extends: empty
files:
  ADF.USIM: {{aid: A0000000871002FF, structure: df}}
  ADF.USIM/EF.IMSI: {{id: 6F07, structure: transparent, size: 9, {free}}}
  ADF.USIM/EF.LOCI: {loci}
  DF.GSM: {{id: 7F20, structure: df}}
  DF.GSM/EF.IMSI: {{id: 6F07, {gsm_imsi}, {free}}}
  DF.GSM/EF.LOCI: {loci}
"""
    terminal = ota_terminal(*profile(rules))
    assert terminal.run(script).endswith("9000")
    for df in ("7FFF", "7F20"):
        expected = "FF" * 4 + "00" * 6 + "01" if df in erased else "00" * 11
        assert terminal.read(df + "6F7E") == expected
