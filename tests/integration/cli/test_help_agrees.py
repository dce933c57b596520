"""The help names what the program accepts, and the program accepts what the help names."""

import re

import pytest

from helpers.control_client import serve_with_control
from helpers.helptext import SUBCOMMANDS, help_of, options_of, verbs
from helpers.support import ROOT, assert_refused, vusim

pytestmark = pytest.mark.usefixtures("like_a_user")
IMSI = "999700000000001"


def items(subcommand):
    """Returns each item of the help as its term and its whole text."""
    text = help_of(subcommand).partition("\nExample:")[0]
    return [(m[1], m[0]) for m in re.finditer(r"(?m)^  (\S+(?: \S+)*).*(?:\n   .*)*", text)]


def choices(message):
    return set(re.search(r"(?:one of|choices are) ([\w, -]+)", message)[1].split(", "))


def words_about(verb):
    texts = [text for term, text in items("ctl") if re.match(rf"{verb}\b", term)]
    return set(re.findall(r"\w+", " ".join(texts)))


@pytest.fixture(scope="module")
def members():
    """The members of each verb, from the table that the control socket goes by."""
    shared = (ROOT / "sim/harness/ota_members.h").read_text().partition("#define OTA_OPTION")[2]
    table = (ROOT / "sim/harness/verbs.c").read_text().partition("struct verb verbs[] = {")[2]
    table = table.partition("\n};")[0].replace("ESIM", '"esim"')
    rows = [row.replace("OTA_OPTION_MEMBERS", shared) for row in table.split("\n    {")[1:]]
    names = [re.findall(r'"([\w-]+)"', row) for row in rows]
    assert [verb for verb, *_ in names] == verbs()
    return {verb: set(rest) for verb, *rest in names}


@pytest.fixture(scope="module")
def every_option(members):
    source = (ROOT / "tools/vusim/main.c").read_text()
    names = {*re.findall(r'{OPTION_\w+, "([\w-]+)"', source)}.union(*members.values())
    listed = {option for name in SUBCOMMANDS for option in options_of(name)}
    return listed | {"--" + name.replace("_", "-") for name in names}


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_options(name, every_option):
    def is_accepted(option):
        return "unknown option" not in vusim(name, "--help", option, "x").stderr

    assert set(filter(is_accepted, every_option)) == set(options_of(name))
    for term, _ in items(name):
        if term.startswith("--"):
            option, *value = term.partition("[=")[0].split()
            assert ("needs a value" in vusim(name, "--help", option).stderr) == bool(value)


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_layout(name):
    assert max(map(len, help_of(name).partition("\nExample:")[0].splitlines())) <= 80
    for term, text in items(name):
        assert re.fullmatch(r"(?s)\s+[A-Z].*\.", text.removeprefix("  " + term))


@pytest.mark.parametrize("name", ["ctl", "net", "euicc"])
def test_verbs(name):
    terms = [re.match(r"[a-z][a-z-]*(, [a-z-]+)*", term) for term, _ in items(name)]
    listed = {verb for term in terms if term for verb in term[0].split(", ")}
    accepted = verbs() if name == "ctl" else choices(vusim(name, "zzzzzzzz").stderr)
    assert listed == set(accepted)


def test_the_members_of_the_control_verbs(members):
    options = {"esim", "show_secrets"}
    operands = {"changes", "add", "networks", "key", "name"}
    for verb in set(members) - choices(vusim("net", "zzzzzzzz").stderr):
        assert members[verb] - options - operands <= words_about(verb), verb
    for term, _ in items("ctl"):
        verb, _, usage = re.sub(r"=[a-z|]+", "=", term).partition(" ")
        if verb in members:
            assert set(re.findall(r"[a-z_]+", usage)) - {"none"} <= members[verb], verb


def test_the_keys_within_a_control_verb(tmp_path):
    with serve_with_control("--at", f"unix:{tmp_path}/at") as (_, control):
        for line in (
            "fault zzzzzzzz=1",
            "fault action=zzzzzzzz",
            "toolkit zzzzzzzz",
            "network 001-01 zzzzzzzz=1",
        ):
            accepted = choices(vusim("ctl", control.path, *line.split()).stderr)
            assert accepted - {"plmn"} <= words_about(line.split()[0]), line


def test_the_options_of_each_verb_of_net(members):
    listed, current = {}, []
    for paragraph in help_of("net").split("\n\n"):
        if verb := re.match(r"  ([a-z][a-z-]*) ", paragraph):
            current = [verb[1]]
        elif paragraph.startswith("The following"):
            current = ["ota", "por"] if "ota and por" in paragraph else []
        for name in current:
            listed.setdefault(name, set()).update(re.findall(r"(?m)^  --([\w-]+)", paragraph))
    assert len(listed) == 6
    for verb, options in listed.items():
        names = {option.replace("-", "_") for option in options} - {"script"}
        assert names == members[verb] - {"esim", "changes"}, verb


@pytest.mark.parametrize("card", ["my.card", "my.yaml"])
@pytest.mark.parametrize(
    "line", ["show", "show EF.IMSI", "ls", "export", "check", "net challenge --rand " + "00" * 16]
)
def test_set_changes_a_copy_of_the_card(line, card, tmp_path):
    def run(*card_and_options):
        words = line.split()
        at = 2 if words[0] == "net" else 1
        result = vusim(*words[:at], *card_and_options, *words[at:])
        return result.returncode, result.stdout

    (tmp_path / "my.yaml").write_text("settings: {spn: Mine}")
    changes = [f"--set=imsi={IMSI}", "--set=service.116=on", "--set=EF.AD=FFFFFFFF"]
    assert vusim("create", "my.card", "--profile=my.yaml").returncode == 0
    assert vusim("create", "changed.card", "--profile=my.yaml", *changes).returncode == 0
    before = (tmp_path / card).read_bytes()
    assert run(card, *changes) == run("changed.card") != run(card)
    assert (tmp_path / card).read_bytes() == before


def test_a_word_that_names_a_file_and_a_card_is_the_file():
    result = vusim("show", "usim", "--set", f"imsi={IMSI}")
    assert result.stdout.startswith("path: ADF.USIM")
    assert "--profile" in result.stderr
    assert IMSI in vusim("show", "usim", "EF.IMSI", "--set", f"imsi={IMSI}").stdout


def test_profile_and_card_exclude_each_other():
    assert_refused(vusim("export", "usim", "--profile", "blank"), "place of CARD", status=2)
