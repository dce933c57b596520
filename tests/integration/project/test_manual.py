"""The manual's examples that need only vusim, its links, and examples/profiles."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, require, require_pcscd, require_pysim
from helpers.manual import blocks
from helpers.network import deconceal
from helpers.python_package import PYTEST, environment
from helpers.suci import PRIVATE
from helpers.support import (
    ROOT,
    TIMEOUT,
    USIM,
    VERIFY_ADM,
    VUSIM,
    K,
    pin,
    read,
    record,
    tlvs,
    vusim,
)

PAGES = [
    "reference/at.md",
    "reference/authentication.md",
    "reference/card.md",
    "reference/control.md",
    "reference/euicc.md",
    "reference/faults.md",
    "reference/fields.md",
    "reference/inspecting.md",
    "reference/network.md",
    "reference/ota.md",
    "reference/phonebook.md",
    "reference/profiles.md",
    "reference/programmable.md",
    "reference/registration.md",
    "reference/secure-channels.md",
    "reference/settings.md",
    "reference/sms.md",
    "reference/subscribers.md",
    "reference/toolkit.md",
]


def example(name):
    return "--profile", ROOT / "examples" / "profiles" / f"{name}.yaml"


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    options = {"capture_output": True, "text": True, "timeout": TIMEOUT, "check": False}
    path = f'PATH={shlex.quote(str(Path(VUSIM).parent))}:"$PATH"\n'
    return lambda script: subprocess.run(["sh", "-ec", path + script], cwd=tmp_path, **options)


@pytest.mark.parametrize("script", [each for page in PAGES for each in blocks(page, "sh")])
def test_commands(shell, script):
    result = shell(script)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize(
    "page",
    ["reference/inspecting.md", "reference/check.md", "reference/fields.md", "reference/replay.md"],
)
def test_transcript(shell, page):
    (transcript,) = blocks(page, "console")
    for step in transcript.split("$ ")[1:]:
        command, _, printed = step.partition("\n")
        result = shell(command)
        assert (result.stdout, result.stderr) == (printed, "")


@pytest.mark.parametrize(
    ("page", "options"), [("reference/command-line.md", []), ("reference/gsm.md", ["--raw"])]
)
def test_apdu_script(page, options):
    (script,) = blocks(page, "apdu")
    result = vusim("apdu", *options, input=script)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_command_line(shell):
    require_pcscd()
    require("pcsc_scan", "pcsc-tools")
    result = shell("".join(blocks("reference/command-line.md", "sh")))
    assert (result.returncode, result.stderr) == (0, "")
    assert "Card inserted" in result.stdout


def test_the_table_of_changes(shell):
    section = (ROOT / "docs" / "reference/inspecting.md").read_text().partition("| Change |")[2]
    changes = re.findall(r"`([^`]+=[^`]+)`", section.partition("\n\n")[0])
    assert len(changes) == 14
    assert shell("vusim create card; vusim set card " + " ".join(changes)).returncode == 0


def test_the_first_profile(card, profile):
    c = card(*profile(blocks("reference/profiles.md", "yaml")[0]))
    c.ok("0020000108" + pin("0815"))
    assert read(c, "7FFF6F07") == "089999070000000010"
    services = bytes.fromhex(read(c, "7FFF6F38"))
    assert (services[3] & 0x04, services[5] & 0x10) == (0, 0x10)
    assert read(c, "7FFF6F7B") == "62F210130014FFFFFFFFFFFF"
    assert c.send("00D6000001FF").sw == "6982"
    assert record(c, "7FFF6FC5").startswith("430B83CCB018E42ED3EF6FF91AFF")
    assert read(c, "7FFF6F3E").startswith("BA5EFF")
    assert record(c, "7FFF6F3C", 50).startswith("00FF")
    assert [record(c, "7FFF6F1A", n) for n in (1, 2, 3)] == ["01020304", "05FFFFFF", "FFFFFFFF"]
    assert c.send("00A4040C07A0000000871004").sw == "6A82"


def test_the_second_profile(card, profile):
    (_, text, _) = blocks("reference/profiles.md", "yaml")
    c = card(*profile(text))
    assert read(c, "7FFF6F46") == "01810B08" + "9BB0B1BEC0B0C2BEC0B8CF" + "FFFF"
    name = b"Reception".hex().upper().ljust(52, "F")
    assert record(c, "7FFF6F3B", 2) == name + "06919403214365".ljust(28, "F")
    assert read(c, "7FFF6F60").startswith("00F1104000FFFFFF0000")


def test_the_faults(card, profile):
    c = card(*profile(blocks("reference/faults.md", "yaml")[0]))
    c.ok(USIM)
    assert [c.send("00B0870009").sw for _ in range(3)] == ["6F00", "6F00", "9000"]
    assert c.send("00A4000C026F46").sw == "6A82"
    assert [c.send("00D68B000100").sw for _ in range(3)] == ["9000", "9000", "-"]


def test_a_conformance_card_with_an_exception(card, profile):
    c = card(*profile(blocks("reference/conformance.md", "yaml")[0]))
    assert read(c, "7FFF6F07").startswith("062164803175F9")  # TS 31.121 §4.1.1.1
    assert bytes.fromhex(read(c, "7FFF6F38"))[5] & 0x02  # service 42


def test_open5gs(card):
    vector = auc_gen(
        "-s",
        "64",
        k="465B5CE8B199B49FAA5F0A2EE238A6BC",
        operator=("--op", "5F1D289C5D354D0A140C2548F5F3E3BA"),
    )
    assert card(*example("open5gs")).ok(USIM, authenticate(vector)) == acceptance(vector)


def test_srsran(card):
    c = card(*example("srsran"))
    assert read(c, "7FFF6F07") == "080910101032547698"
    # TS 34.108 §8.1.2.1: with a RAND of zeros, XDOUT is K.
    autn = K[6:18] + "0000" + K[:16]
    assert K[:16] in c.ok(authenticate({"RAND": "00" * 16, "AUTN": autn}))


def test_5g_suci(card):
    suci = tlvs(card(*example("5g-suci")).ok(USIM, "8078000100"))[0xA1]
    assert suci[:16] == "01" + "99F907" + "0071" + "01" + "01"
    assert deconceal(1, PRIVATE[1], suci[16:]).hex() == "0000000010"


def test_locked(card):
    c = card(*example("locked"))
    c.ok(USIM)
    assert [c.send(command).sw for command in ("00B0870009", "00200001")] == ["6982", "63C1"]
    c.ok("0020000108" + pin("0815"), "00B0870009")


def test_2g_only(card):
    c = card("--raw", *example("2g-only"))
    assert [c.send(command).sw for command in (USIM, "80F2000C", VERIFY_ADM)] == ["6E00"] * 3
    assert [c.send(f"A0A4000002{fid}").sw[:2] for fid in ("7F20", "6F07")] == ["9F", "9F"]
    assert c.ok("A0B0000009") == "080910101032547608"
    vector = auc_gen()
    assert c.send("A088000010" + vector["RAND"]).sw == "9F0C"
    assert c.ok("A0C000000C") == vector["SRES"] + vector["Kc"]


def test_the_architecture_page_quotes_the_source():
    page = (ROOT / "docs" / "development/architecture.md").read_text()
    stops = re.findall(r"^\| `(\S+\.c)`: `(\w+)`", page, re.MULTILINE)
    assert len(stops) > 10
    for path, function in stops:
        assert re.search(rf"^\w.* \*?{function}\(", (ROOT / path).read_text(), re.MULTILINE)
    sources = [*ROOT.glob("sim/applets/**/*.c"), *ROOT.glob("profiles/catalogue/*.yaml")]
    source = "".join(path.read_text() for path in sources)
    for quotation in blocks("development/architecture.md", "c") + blocks(
        "development/architecture.md", "yaml"
    ):
        assert quotation in source


def follow(shell, transcript):
    for step in transcript.split("$ ")[1:]:
        command, _, printed = step.partition("\n")
        result = shell(f"exec 2>&1; {command}")
        assert (result.returncode, result.stdout) == (0, printed)


def test_the_readme_with_pcscd(shell):
    require_pcscd()
    follow(shell, blocks("../README.md", "console")[0])


def test_the_readme_with_pytest(tmp_path):
    (source,) = blocks("../README.md", "python")
    (tmp_path / "test_readme.py").write_text(source)
    result = execute(*PYTEST, cwd=tmp_path, env=environment())
    assert result.returncode == 0, result.stdout
    assert "1 passed" in result.stdout


def test_the_readme_with_pysim(shell, monkeypatch):
    require_pcscd()
    monkeypatch.setenv("PATH", f"{require_pysim().absolute().parent}:{os.environ['PATH']}")
    with_pcscd, with_pysim = blocks("../README.md", "console")
    follow(shell, with_pcscd + with_pysim)


def test_asking_the_card_why(shell):
    (transcript,) = blocks("guides/troubleshooting.md", "console")
    follow(shell, transcript)


MANUAL = set(ROOT.glob("docs/**/*.md"))
ALL_PAGES = MANUAL | {*ROOT.glob("*.md"), *ROOT.glob("examples/**/*.md")}


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    """The file and the anchor of each link that stays within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in found]


def test_every_link_leads_somewhere():
    dead = [
        f"{page.relative_to(ROOT)}: {target}#{anchor}"
        for page in sorted(ALL_PAGES)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert dead == []


def test_the_readme_leads_to_every_page_through_the_index():
    index = ROOT / "docs" / "README.md"
    assert {index, ROOT / "CONTRIBUTING.md"} <= {target for target, _ in links(ROOT / "README.md")}
    assert MANUAL - {target for target, _ in links(index)} == {index}


def source_files():
    """Every file but the pages, what is built, and the files of releases, which are frozen."""
    for folder, folders, names in os.walk(ROOT):
        folders[:] = [
            name
            for name in folders
            if name not in ("build", "compatibility", "__pycache__")
            and (name == ".ci" or not name.startswith("."))
        ]
        paths = (Path(folder) / name for name in names)
        yield from (path for path in paths if path.is_file() and path.suffix != ".md")


def test_every_page_that_a_comment_or_a_message_names_exists():
    """A page may be named by the end of its path, as in card-file.md."""

    def exists(name, anchor):
        pages = [page for page in ALL_PAGES if str(page).endswith(f"/{name}")]
        return any(not anchor or anchor in anchors(page) for page in pages)

    named = [
        (str(path.relative_to(ROOT)), name, anchor)
        for path in source_files()
        for name, anchor in re.findall(
            r"\b((?:[\w-]+/)*[\w-]+\.md)\b(?:#([\w-]+))?",
            "\n".join(
                line for line in path.read_text(errors="replace").splitlines() if ".md" in line
            ),
        )
    ]
    assert any(path.startswith("examples/") for path, _, _ in named)
    assert [each for each in named if not exists(*each[1:])] == []
