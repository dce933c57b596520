"""The ISD manages the card's content as chapters 5, 9 and 11 of the Card Specification say."""

import contextlib
import hashlib
import json
from pathlib import Path

import pytest

from helpers import cap, gp
from helpers.gp import APPLICATIONS, ISD, ISD_AID, LOAD_FILES, LOAD_FILES_AND_MODULES
from helpers.ota import tlv
from helpers.support import USIM, VERIFY_ADM, assert_refused, lv, rows, settings, tlvs, vusim

NATIVE = "F0767573696D"
PACKAGE, MODULE, OTHER = "F001020304", "F00102030401", "F00102030402"
FIRST, SECOND = "F0010203040A", "F0010203040B"
ARA_M = "A00000015141434C00"
KEPT = "8002000000"
PARTS = cap.components(PACKAGE, [MODULE])
LOAD_FILE = "".join(PARTS.values())


class Issuer(gp.Host):
    """A host that has a secure channel to a card file, and reads the notes of its trace."""

    def __init__(self, card, path, trace):
        super().__init__(gp.over(card))
        self.card, self.path, self.notes = card, path, trace.read
        self.begin()

    def begin(self, level=gp.C_MAC):
        self.select()
        self.open(level=level)

    def refuses(self, command, sw, note):
        self.notes()
        assert self.send(command).sw == sw, note
        assert note in self.notes()

    def loads(self, package=PACKAGE, applets=(MODULE,), **options):
        self.ok(gp.install_for_load(package), *gp.load(cap.load_file(package, applets, **options)))

    def resources(self):
        objects = tlvs(self.ok(gp.get_data(0xFF21)).removeprefix("FF21")[2:])
        return int(objects[0x81], 16), int(objects[0x82], 16)


@pytest.fixture(scope="module")
def keeper(installed):
    return installed.plugin(installed.root / "keeper.so", Path(__file__).with_name("keeper.c"))


@pytest.fixture
def open_issuer(card, keeper, tmp_path):
    path, trace = tmp_path / "issued.card", tmp_path / "trace"

    def start(*args, scp="03"):
        if not path.exists():
            assert vusim("create", path, *settings(**gp.KEYS.settings(scp)), *args).returncode == 0
        with trace.open("w") as stderr:
            served = card(path, "--applet", keeper, "--trace", stderr=stderr)
        return Issuer(served, path, stack.enter_context(trace.open()))

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture
def issuer(open_issuer):
    return open_issuer()


def native(aid=FIRST, **options):
    return gp.install(NATIVE, MODULE, aid, **options)


def select(aid):
    return "00A4040C" + lv(aid)


def content(path):
    """The card file's rows, but for the secure channel's counter."""
    return {name: row for name, row in rows(path).items() if not name.startswith("isd.")}


def test_a_cap_is_loaded_installed_and_deleted_without_a_trace(issuer):
    before, (count, free) = content(issuer.path), issuer.resources()
    issuer.loads(applets=[MODULE, OTHER], version=(2, 5), size=1000)
    assert issuer.ok(gp.install(PACKAGE, MODULE, FIRST, parameters="0102")) == "00"
    assert (
        f"the C module keeper stands in for the bytecode of the applet {MODULE}" in issuer.notes()
    )
    issuer.refuses(gp.install(PACKAGE, OTHER), "6985", "vusim runs no bytecode")
    issuer.refuses(gp.install(PACKAGE, SECOND), "6A88", f"has no module with the AID {SECOND}")
    assert issuer.resources() == (count + 1, free - 1000)
    assert issuer.status(LOAD_FILES_AND_MODULES)[PACKAGE][:7] == (
        *(PACKAGE, gp.LOADED, None, None, "0205", ISD_AID),
        [MODULE, OTHER],
    )
    assert issuer.status(APPLICATIONS)[FIRST][:4] == (FIRST, gp.SELECTABLE, "000000", PACKAGE)

    assert issuer.card.ok("0070000101", "01A4040C" + lv(FIRST), "81" + KEPT[2:]) == "0102"
    issuer.refuses(gp.delete(PACKAGE), "6985", f"still has the instance {FIRST}")
    issuer.refuses(gp.delete(PACKAGE, related=True), "6985", "a logical channel has it selected")
    issuer.card.ok("00708001")
    assert issuer.ok(gp.delete(PACKAGE, related=True)) == "00"
    assert issuer.resources() == (count, free)
    assert content(issuer.path) == before


def test_install_says_which_field_it_refuses(issuer):
    menu = gp.uicc_toolkit([(1, 5)], ["ABCDEF"])
    issuer.ok(native(system=menu, privileges="04"))
    usim = next(aid for aid in issuer.status(APPLICATIONS) if aid.startswith(USIM[10:]))
    before = content(issuer.path)

    def given(system):
        return native(SECOND, system=system)

    def access(domain, dap=""):
        return given(tlv("EA", tlv("81", "00" + lv(domain) + lv(dap))))

    def fields(parameters="C900", token=""):
        return gp.install_fields(0x0C, NATIVE, MODULE, SECOND, "00", parameters, token)

    for command, sw, note in [
        (native(), "6A80", f"{FIRST} is already that of another instance"),
        (native(usim), "6A80", "already that of ADF.USIM"),
        (native(ARA_M), "6A80", "already that of ARA-M"),
        (native(ISD_AID), "6A80", "already that of ISD"),
        (native(NATIVE), "6A80", "already that of a load file"),
        (native("F001"), "6A80", "the application AID has 2 bytes"),
        (gp.install(PACKAGE, MODULE), "6A88", f"no load file has the AID {PACKAGE}"),
        (gp.install(NATIVE, OTHER), "6A88", f"no C module has the AID {OTHER}; add one with"),
        (native(SECOND, privileges="0000"), "6A80", "the privileges field has 2 bytes"),
        (native(SECOND, privileges="80"), "6A80", "the privilege Security Domain, because"),
        (native(SECOND, privileges="000200"), "6A80", "the privilege Final Application"),
        (native(SECOND, privileges="04"), "6A80", f"{FIRST} already has the privilege Card Reset"),
        (native(SECOND, privileges="04", p1=0x04), "6A80", "an instance that is made selectable"),
        (native(SECOND, parameters="FF"), "6984", "module's install function answered 6984"),
        (native(SECOND, p1=0x06), "6A86", "P1 06 with P2 00 is no form of INSTALL"),
        (fields(token="AA"), "6A80", "takes no token"),
        (fields("EF00"), "6A80", "lack the tag C9"),
        (fields("C905"), "6A80", "no whole BER-TLV object at offset 0"),
        (gp.apdu(0xE6, 0x0C, 0, lv(NATIVE) + "09F0"), "6A80", "ends before the module AID"),
        (gp.apdu(0xE6, 0x20, 0, f"0000{lv(FIRST)}00000000"), "6A80", "1 bytes after its last"),
        (given("B600"), "6A80", "the install parameters have the tag B6"),
        (given("EF03CF0180"), "6A80", "the system parameters (EF) have the tag CF"),
        (given("EF03C80101"), "6A80", "(C8 in EF) must have 2 or 4 bytes"),
        (given("EF04C702001F"), "6A84", "is 31 bytes, but the keeper module needs 32"),
        (given("EF06D8047FFFFFFF"), "6A84", "the reserved memory (D8 in EF)"),
        (native(SECOND, parameters="0102", system="EF04C8020001"), "6A84", "(C8 in EF) of the"),
        (given(gp.uicc_toolkit([(0, 5)])), "6A80", f"05 is already that of the instance {FIRST}"),
        (given(gp.uicc_toolkit([(0, 6), (0, 6)])), "6A80", "the menu identifier 06 twice"),
        (given(gp.sim_toolkit([(0, 0x80)])), "6A80", "the menu identifier 80 is above 7F"),
        (given(gp.uicc_toolkit(timers=9)), "6A80", "the number of timers is 9"),
        (given(gp.uicc_toolkit(tars=["ABCDEF"])), "6A80", f"already that of the instance {FIRST}"),
        (given(gp.uicc_toolkit(tars=["B00001"])), "6A80", "that of remote file management"),
        (given(gp.uicc_toolkit(tars=["123456"] * 2)), "6A80", "the TAR 123456 twice"),
        (native("F0" * 12 + "ABCDEF", system=gp.uicc_toolkit()), "6A80", "bytes 13 to 15"),
        (given(gp.uicc_toolkit(more="C301AA")), "6A80", "have a DAP (C3 in EA)"),
        (given(gp.sim_toolkit(access_domain="01")), "6A80", "an access domain must be 00"),
        (access("0200"), "6A80", "(81 in EA): an access domain must be 00"),
        (access("00", "AA"), "6A80", "an access domain has a DAP"),
        (gp.make_selectable(FIRST), "6985", "has the life cycle 07, and not INSTALLED"),
        (gp.make_selectable(SECOND), "6A88", f"no application has the AID {SECOND}"),
        (gp.extradite(FIRST, OTHER), "6A88", f"the only domain that takes content is {ISD_AID}"),
        (gp.extradite(FIRST, ISD_AID), "6985", "no other to extradite it to"),
        (gp.update_registry(ARA_M, "04"), "6985", "that of ARA-M, which INSTALL did not make"),
        (gp.update_registry(FIRST), "6A80", "there is nothing to update"),
        (gp.update_registry(FIRST, "00", "EF03D90101"), "6A80", "parameters field must be empty"),
        (gp.personalize(usim), "6985", "is an ADF or a security domain"),
        (gp.install_for_load(FIRST), "6985", "already that of an instance"),
        (gp.install_for_load(PACKAGE, data_hash="00"), "6A80", "block hash has 1 bytes"),
        (gp.install_for_load(PACKAGE, parameters="EF06C6047FFFFFFF"), "6A84", "C6 and C8 ask"),
        (gp.install_for_load(PACKAGE, parameters="EF03CD0101"), "6A80", "only C6, C7 and C8"),
        (gp.delete(SECOND), "6A88", f"no application or load file has the AID {SECOND}"),
        (gp.delete(NATIVE, related=True), "6985", "has the card's C modules"),
        (gp.delete(usim), "6985", "that of ADF.USIM, which INSTALL did not make"),
        (gp.apdu(0xE4, 0, 0, tlv("4F", FIRST) + "9E01AA"), "6A80", "takes no token"),
        (gp.apdu(0xE4, 0, 0, FIRST), "6A80", "under the tag 4F"),
        (gp.apdu(0xE4, 0, 0x40, tlv("4F", FIRST)), "6A86", "deletes a security domain"),
        (gp.set_status(APPLICATIONS, 0x07, FIRST), "6985", "is not locked"),
        (gp.set_status(APPLICATIONS, 0x80, SECOND), "6A88", "no application has the AID"),
        (gp.set_status(APPLICATIONS, 0x80, ISD_AID), "6985", "set that with P1 80"),
        (gp.set_status(ISD, 0x01), "6985", "cannot go from SECURED to OP_READY"),
        (gp.set_status(ISD, 0x03), "6A86", "a card's life cycle is 01, 07, 0F, 7F or FF"),
        (gp.get_status(APPLICATIONS, SECOND), "6A88", f"no AID in this list starts with {SECOND}"),
        (gp.get_status(APPLICATIONS, p2=0x03), "6985", "no such GET STATUS has answered 6310"),
        (gp.set_status(0x60, 0x80, ISD_AID), "6A86", "locks a supplementary security domain"),
        (gp.set_status(0x20, 0x80, FIRST), "6A86", "80 for the card or 40 for an application"),
        (gp.set_status(APPLICATIONS, 0x80), "6A80", "must be the application's AID"),
        (gp.apdu(0xF2, 0x40, 2, "4F005C019F"), "6A80", "the tag list (5C) ends within a tag"),
        (gp.apdu(0xF2, 0x40, 2, "4F005C"), "6A80", "the data after the AID is not BER-TLV"),
        (gp.install_for_load(PACKAGE, parameters="C900"), "6A80", "one object with the tag EF"),
        (given(tlv("EA", "810100")), "6A80", "each item must be an AID or none"),
        (given(gp.uicc_toolkit(more="8300")), "6A80", "(EA) have the tag 83"),
        (gp.get_status(0x08), "6A86", "P1 is 08"),
        (gp.apdu(0xF2, 0x40, 2, "5C00"), "6A80", "must start with the tag 4F"),
    ]:
        issuer.refuses(command, sw, note)
    assert content(issuer.path) == before
    issuer.ok(access("FF"))


def test_no_command_runs_without_a_secure_channel(issuer):
    issuer.select()
    for command in (
        *(native(), gp.load(LOAD_FILE)[0], gp.delete(FIRST), gp.store_data("4201AA")[0]),
        *(gp.get_status(ISD), gp.set_status(ISD, 0x7F)),
    ):
        issuer.refuses(command, "6982", "needs a secure channel")


def test_load_says_which_component_it_refuses(issuer):
    def changed(name, old, new):
        assert old in PARTS[name]
        return tlv("C4", "".join((PARTS | {name: PARTS[name].replace(old, new, 1)}).values()))

    def of(*names):
        return tlv("C4", "".join(PARTS[name] for name in names))

    whole = tlv("C4", LOAD_FILE)
    before = content(issuer.path)
    for data, note in [
        (tlv("E2", tlv("4F", ISD_AID) + "C301AA") + whole, "has a DAP block (E2)"),
        (tlv("D4", LOAD_FILE), "the load file is ciphered (D4)"),
        (LOAD_FILE, "not with the tag C4"),
        ("C400", "is zero or malformed"),
        (whole + "00", "the blocks have more than the"),
        (whole[:-2], "the last block came after"),
        (tlv("C4", LOAD_FILE[:-2]), "ends within its RefLocation component"),
        (tlv("C4", "504B0304"), "and not its ZIP archive"),
        (tlv("C4", LOAD_FILE + "200000"), "followed by 20, which is no component's tag"),
        (of("Header", "Directory", "Applet", "Import"), "Import component is out of order"),
        (of(*(name for name in PARTS if name != "Class")), "the Class component is missing"),
        (of(*(name for name in PARTS if name != "Applet")), "though the Directory lists it"),
        (changed("Header", "DECAFFED", "CAFEBABE"), "the magic number DECAFFED"),
        (changed("Header", "ED0102", "ED0103"), "the CAP format 3.1"),
        (changed("Header", "ED010204", "ED01020C"), "the extended CAP format"),
        (changed("Header", "ED010204", "ED010200"), "flag for applets disagrees"),
        (changed("Header", PACKAGE, "F001020305"), "the package AID F001020305, but INSTALL"),
        (changed("Method", "070004", "07000500"), "has 5 bytes, but the Directory says 4"),
        (changed("Applet", "0A01", "0A02"), "has 2 items, but the Directory says 1"),
        (changed("Applet", "010001", "010100"), "lies outside the Method component"),
        (changed("Import", "07A0", "08A0"), "item 1 of the Import component"),
        (changed("Import", "A000000062", "F000000062"), "F0000000620101, which is not on the"),
    ]:
        issuer.ok(gp.install_for_load(PACKAGE))
        issuer.refuses(gp.apdu(0xE8, 0x80, 0, data), "6A80", note)
    issuer.refuses(gp.load(LOAD_FILE)[0], "6985", "no load is in progress")
    assert content(issuer.path) == before


def test_load_checks_the_hash_across_blocks_of_any_size(issuer):
    """Blocks of one byte split every tag and length, and take the block number past FF."""
    data = cap.load_file(PACKAGE, [MODULE], size=300)
    for algorithm, size in ("sha1", 1), ("sha256", 7), ("sha384", 100), ("sha512", 224):
        digest = hashlib.new(algorithm, bytes.fromhex(data)).hexdigest().upper()
        *most, last = gp.load(data, size)
        issuer.ok(gp.install_for_load(PACKAGE, data_hash=digest[::-1]), *most)
        issuer.refuses(last, "6A80", "does not have the hash")
        issuer.ok(gp.install_for_load(PACKAGE, ISD_AID, digest), *most, last, gp.delete(PACKAGE))


def test_a_load_that_is_broken_off_leaves_nothing(issuer):
    first, second, *rest = gp.load(LOAD_FILE, 30)
    before = content(issuer.path)
    for break_off in (
        lambda: issuer.refuses(rest[0], "6A86", "is 02, but 01 is next"),
        lambda: (issuer.card.reset(), issuer.begin()),
        issuer.begin,
        issuer.open,
    ):
        issuer.ok(gp.install_for_load(PACKAGE), first)
        break_off()
        issuer.refuses(second, "6985", "no load is in progress")
        assert content(issuer.path) == before


def test_the_combined_form_registers_both_or_neither(issuer):
    begin = gp.apdu(0xE6, 0x0E, 1, lv(PACKAGE) + "00000000"), *gp.load(LOAD_FILE)

    def end(parameters):
        return gp.apdu(0xE6, 0x0E, 3, f"00{lv(MODULE)}{lv(FIRST)}0100{lv(parameters)}00")

    issuer.ok(*begin)
    issuer.refuses(end("C901FF"), "6984", "install function answered")
    assert list(issuer.status(LOAD_FILES)) == [NATIVE]
    issuer.refuses(end("C900"), "6985", "no INSTALL with P2 01")
    issuer.ok(*begin, end("C900"))
    assert issuer.status(APPLICATIONS)[FIRST].load_file == PACKAGE


def test_an_install_may_come_in_parts(issuer):
    parameters = "AB" * 250
    data = f"{lv(NATIVE)}{lv(MODULE)}{lv(FIRST)}0100{gp.ber_lv(tlv('C9', parameters))}00"
    more = gp.apdu(0xE6, 0x8C, 0, data[:300])
    issuer.ok(more)
    issuer.refuses(gp.personalize(ARA_M), "6A86", "not those of the INSTALL that announced more")
    issuer.ok(*[more] * 6)
    issuer.refuses(more, "6A84", "more than 1024 bytes")
    issuer.ok(more, gp.apdu(0xE6, 0x0C, 0, data[300:]))
    assert issuer.card.ok(select(FIRST), KEPT) == parameters


def test_the_card_numbers_menu_entries_from_128_for_good(issuer):
    """TS 102 226 8.2.1.3.2.3"""
    issuer.ok(native(system=gp.uicc_toolkit([(1, 0), (2, 0)])))
    issuer.ok(native(SECOND, system=gp.uicc_toolkit([(3, 0), (4, 7)])), gp.delete(FIRST))
    assert gp.uicc_toolkit([(3, 0x82), (4, 7)]) in rows(issuer.path)["registry"].hex().upper()


def test_imports_need_their_package_and_hold_it(issuer):
    library = "F009090909"
    issuer.loads(library, (), version=(1, 2))
    for version in (1, 3), (2, 0):
        issuer.ok(gp.install_for_load(PACKAGE))
        (block,) = gp.load(cap.load_file(PACKAGE, imports=[(library, *version)]))
        issuer.refuses(block, "6A80", f"of the package {library}, but the card has 1.2")
    issuer.loads(imports=[(library, 1, 1), ("A0000000090005FFFFFFFF8912000000", 1, 0)])
    issuer.refuses(gp.delete(library, related=True), "6985", f"imported by the load file {PACKAGE}")
    issuer.ok(gp.delete(PACKAGE), gp.delete(library))


def test_load_files_and_files_share_the_memory(open_issuer):
    issuer = open_issuer()
    free = issuer.resources()[1]
    issuer.card.close()
    total = int.from_bytes(rows(issuer.path)["memory"], "big")
    assert vusim("set", issuer.path, f"memory={total - free + 1150}").returncode == 0
    issuer = open_issuer()
    issuer.loads(size=1000)
    issuer.ok(gp.install_for_load(OTHER))
    issuer.refuses(gp.load(cap.load_file(OTHER, size=151))[0], "6A84", "the card has 150 free")
    create = "00E00000" + lv(tlv("62", "8202412183026F998A01058B032F060180020080"))
    issuer.card.ok("00A4000C023F00", VERIFY_ADM)
    assert issuer.card.send(create).sw == "6A84"
    issuer.card.close()

    assert vusim("set", issuer.path, "imsi=001010000000007").returncode == 0
    assert_refused(vusim("set", issuer.path, f"memory={total - free + 999}"), "load files")
    issuer = open_issuer()
    assert issuer.resources()[1] == 150
    issuer.ok(gp.delete(PACKAGE))
    issuer.card.ok("00A4000C023F00", VERIFY_ADM, create)


@pytest.mark.parametrize(("scp", "level"), [("02", 0x13), ("03", 0x33)])
def test_get_status_goes_on_after_6310(open_issuer, scp, level):
    issuer = open_issuer(scp=scp)
    issuer.begin(level)
    aids = [f"{PACKAGE}{n:022X}" for n in range(32)]
    issuer.ok(*map(native, aids))
    issuer.refuses(native(), "6A84", "at most 32 instances")
    data, sw = issuer.send(gp.get_status(APPLICATIONS, PACKAGE))
    assert sw == "6310"
    assert gp.parse_status(data)[0].aid == aids[0]
    assert list(issuer.status(APPLICATIONS, PACKAGE)) == aids
    listed = "".join(tlv("61", tlv("4F", aid)) for aid in [ISD_AID, *issuer.status(APPLICATIONS)])
    assert issuer.card.ok(select(ISD_AID), "80CA2F00025C0000") == listed
    assert issuer.card.ok("00CB2F00025C0000") == listed
    issuer.scp = None
    issuer.refuses("00CB004200", "6A88", "P1 and P2 must be 2F00")
    issuer.refuses("80CA2F00024F0000", "6A80", "the empty tag list 5C00")

    issuer.begin(level)
    modules = [f"{PACKAGE}{n:022X}" for n in range(100, 130)]
    issuer.loads(applets=modules)
    assert issuer.status(LOAD_FILES_AND_MODULES)[PACKAGE].modules == modules


def test_get_status_has_both_formats_and_tag_lists(issuer):
    issuer.loads()
    issuer.ok(native(privileges="04"))
    assert issuer.status(LOAD_FILES_AND_MODULES)[NATIVE].modules == [ARA_M, MODULE]
    assert ARA_M in issuer.status(APPLICATIONS)
    assert ISD_AID not in issuer.status(APPLICATIONS)
    for command, answer in [
        (gp.get_status(ISD, FIRST, p2=0), f"{lv(ISD_AID)}0F98"),
        (gp.get_status(APPLICATIONS, FIRST, p2=0), f"{lv(FIRST)}0704"),
        (gp.get_status(LOAD_FILES, PACKAGE, p2=0), f"{lv(PACKAGE)}0100"),
        (gp.get_status(LOAD_FILES_AND_MODULES, PACKAGE, p2=0), f"{lv(PACKAGE)}010001{lv(MODULE)}"),
        (gp.apdu(0xF2, 0x40, 2, tlv("4F", FIRST) + "5C039F70CE"), "E3049F700107"),
    ]:
        assert issuer.ok(command) == answer


def test_a_terminals_status_passes_the_isd_and_its_channel(issuer):
    assert issuer.card.ok("80F2000C00", "80F2000100") == tlv("84", ISD_AID)
    assert list(issuer.status(ISD)) == [ISD_AID]


def test_only_a_selectable_application_is_selected(issuer):
    def selection(aid):
        issuer.notes()
        return issuer.card.send("01A4040C" + lv(aid)).sw

    issuer.card.ok("0070000101")
    issuer.ok(native(p1=0x04))
    assert selection(FIRST) == "6A82"
    assert "installed, but not yet made selectable" in issuer.notes()
    issuer.ok(gp.make_selectable(FIRST))
    for aid in issuer.status(APPLICATIONS):
        issuer.ok(gp.set_status(APPLICATIONS, 0x80, aid))
        issuer.refuses(gp.set_status(APPLICATIONS, 0x80, aid), "6985", "is already locked")
        assert issuer.status(APPLICATIONS)[aid].life_cycle == 0x87
        assert selection(aid) == "6A82"
        assert f"the application {aid} is locked" in issuer.notes()
        issuer.ok(gp.set_status(APPLICATIONS, 0x00, aid))
        assert selection(aid) == "9000"


def test_card_reset_selects_the_instance_after_a_reset(issuer):
    issuer.ok(native(parameters="AA", privileges="04"))
    issuer.card.reset()
    assert issuer.card.ok(KEPT) == "AA"
    issuer.begin()
    issuer.ok(gp.update_registry(FIRST, "00"))
    assert issuer.status(ISD)[ISD_AID].privileges[:2] == "9C"
    issuer.card.reset()
    assert issuer.card.send(KEPT).sw == "6D00"


def test_a_locked_card_has_only_its_isd_and_a_terminated_one_only_get_data(open_issuer):
    issuer = open_issuer()
    issuer.ok(gp.set_status(APPLICATIONS, 0x80, ARA_M), gp.set_status(ISD, 0x7F))
    issuer.card.close()
    assert vusim("set", issuer.path, "imsi=001010000000007").returncode == 0
    shown = json.loads(vusim("show", issuer.path, "--json").stdout)
    assert (shown["life_cycle"], shown["locked_applications"]) == ("CARD_LOCKED", [ARA_M])
    exported = json.loads(vusim("export", issuer.path, "--format", "json").stdout)["objects"]
    assert (exported["life_cycle"], exported["locked_aids"]) == ("7F", lv(ARA_M))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Issuer, "begin", Issuer.open)  # The ISD is selected implicitly.
        issuer = open_issuer()
    assert issuer.status(ISD)[ISD_AID].life_cycle == 0x7F
    for command in native(), gp.delete(FIRST), issuer.put_key(gp.some_keys(version=2)):
        issuer.refuses(command, "6A81", "CARD_LOCKED, so its content and keys cannot change")
    issuer.scp = None
    data, sw = issuer.send(f"00A40400{lv(ISD_AID)}00")
    assert (tlvs(tlvs(data)[0x6F])[0x84], sw) == (ISD_AID, "6283")
    for command in USIM, "00A4000C023F00", "00B0820000", "A0A40000023F00", "0070000001":
        issuer.refuses(command, "6A81", "CARD_LOCKED, so only its ISD answers")
    issuer.open().ok(gp.set_status(ISD, 0x0F))
    issuer.card.ok(USIM)
    assert issuer.card.send(select(ARA_M)).sw == "6A82"

    issuer.begin()
    issuer.ok(gp.set_status(ISD, 0xFF))
    issuer.card.reset()
    issuer.scp = None
    issuer.ok(gp.get_data(0x66))
    for command in USIM, "00A4040000", gp.apdu(0x50, 0, 0, "00" * 8):
        issuer.refuses(command, "6A81", "TERMINATED, so it answers only GET DATA")


def test_a_card_in_production_only_moves_on(open_issuer, profile):
    issuer = open_issuer(*profile('extends: usim\nobjects: {life_cycle: "01"}\n'))
    issuer.refuses(gp.set_status(ISD, 0x7F), "6985", "from OP_READY to CARD_LOCKED")
    for state in 0x07, 0x0F:
        issuer.ok(gp.set_status(ISD, state))
        assert issuer.status(ISD)[ISD_AID].life_cycle == state
        issuer.refuses(gp.set_status(ISD, 0x07), "6985", "to INITIALIZED")


@pytest.mark.parametrize("name", ["life_cycle", "locked_aids"])
def test_a_malformed_life_cycle_is_refused(profile, name):
    result = vusim("apdu", *profile(f'extends: usim\nobjects: {{{name}: "03"}}\n'))
    assert_refused(result, f"the object {name} must")


def test_store_data_reaches_an_instance_within_its_quota(issuer):
    issuer.ok(native(p1=0x04, system="EF04C8020004"), gp.personalize(FIRST))
    assert issuer.ok(*gp.store_data("01020304", p1=0x01)) == "81"
    issuer.ok(gp.personalize(FIRST))
    issuer.refuses(gp.store_data("0102030405")[0], "6A84", "its objects would have 5")
    issuer.ok(gp.personalize(FIRST))
    issuer.refuses(gp.apdu(0xE2, 0x80, 1, "AA"), "6A86", "is 01, but 00 is next")
    issuer.ok(*gp.store_data("4201AA", p1=0x10), gp.make_selectable(FIRST))
    assert issuer.ok(gp.get_data(0x42)) == "4201AA"
    assert issuer.card.ok(select(FIRST), KEPT) == "01020304"


def test_store_data_sets_the_domains_own_objects(issuer):
    for p1, data, sw, note in [
        (0x10, "4205AA", "6A80", "not whole BER-TLV objects"),
        (0x08, "00CF01AA", "6A80", "only whole groups with the DGI 0070"),
        (0x68, "8000034201AA", "6A86", "takes keys only by PUT KEY"),
        (0x10, tlv("4F", ARA_M), "6A80", "new AID (4F) is already that of ARA-M"),
        (0x10, "4F01AA", "6A80", "new AID (4F) has 1 bytes"),
    ]:
        issuer.refuses(gp.store_data(data, p1)[0], sw, note)
    issuer.ok(*gp.store_data("0070034501BB", p1=0x08), *gp.store_data(tlv("4F", OTHER), p1=0x10))
    assert issuer.ok(gp.get_data(0x45)) == "4501BB"
    assert tlvs(tlvs(issuer.select())[0x6F])[0x84] == OTHER


def test_a_locked_ara_m_obeys_the_domain(issuer):
    rule = tlv("E2", tlv("E1", "4F00C100") + tlv("E3", "D00101"))
    issuer.card.ok(select(ARA_M), "80E2900001A1")
    issuer.begin()
    issuer.ok(gp.personalize(ARA_M), *gp.store_data(tlv("F0", rule), size=5))
    assert issuer.card.ok(select(ARA_M), "80CAFF4000") == tlv("FF40", rule)
    assert issuer.card.send("80E2900002F100").sw == "6982"
    issuer.begin()
    issuer.ok(gp.personalize(ARA_M), "80E2900001A2")
    issuer.card.ok(select(ARA_M), "80E2900002F100")
