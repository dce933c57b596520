"""The completion, in an interactive bash."""

import os
from pathlib import Path

import pytest

from helpers.helptext import SUBCOMMANDS, options_of, profiles, verbs
from helpers.machine import execute, missing
from helpers.support import ROOT, VUSIM, vusim

FRAMEWORK = Path("/usr/share/bash-completion/bash_completion")
FILES = {"my.card", "my other.card", "use.yaml"}


@pytest.fixture
def complete(tmp_path):
    """Types a line, has readline insert every completion, and gives the words that it put in."""
    if not FRAMEWORK.exists():
        missing("bash-completion")
    for name in FILES:
        (tmp_path / name).touch()

    def type_line(line, **variables):
        keys = (
            f". {FRAMEWORK}; . '{ROOT}/packaging/completion.bash'\n{line}\x1b*\x01printf '%s\\n' \n"
        )
        environment = {
            "PATH": f"{Path(VUSIM).parent}:{os.environ['PATH']}",
            "HOME": str(tmp_path),
            "HISTFILE": "",
            "INPUTRC": os.devnull,
        }
        options = {"cwd": tmp_path, "env": environment | variables, "start_new_session": True}
        result = execute("bash", "--norc", "-i", input=keys, **options)
        assert result.returncode == 0
        assert "vusim:" not in result.stderr
        return set(result.stdout.splitlines()[line.count(" ") :])

    return type_line


def test_subcommands(complete):
    assert complete("vusim ") == {*SUBCOMMANDS, "--help", "--version"}


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_options(complete, name):
    assert complete(f"vusim {name} --") == set(options_of(name))


def test_verbs(complete):
    assert {"status", "insert", "watch"} <= set(verbs())
    assert complete("vusim ctl card.sock ") == set(verbs())
    assert complete("vusim ctl --card 1 ", VUSIM_CONTROL="card.sock") == {*verbs(), *FILES}


def test_esim_profiles(complete, tmp_path):
    iccid, path = "8988211000000000011", tmp_path / "e.card"
    assert vusim("create", path, "--profile", "euicc").returncode == 0
    assert vusim("euicc", "install", path, "usim", "--set", f"iccid={iccid}").returncode == 0
    assert complete("vusim show e.card --esim ") == {iccid}
    assert complete("vusim euicc delete e.card ") == {iccid}


def test_profiles(complete):
    assert complete("vusim profiles ") == set(profiles())
    assert complete("vusim create a --profile ") == {*profiles(), *FILES}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("vusim se", {"serve", "set", "settings"}),
        ("vusim nonsense ", set()),
        ("vusim serve ", FILES),
        ("vusim serve --trace ", FILES),
        ("vusim serve --pcap my", {"my.card", "my other.card"}),
        ("vusim serve --sync ", {"full", "normal"}),
        ("vusim serve --trace=j", {"--trace=json"}),
        ("vusim serve --vpcd ", set()),
        ("vusim serve --vpcd 127.0.0.1:1 --set k=0 --sy", {"--sync"}),
        ("vusim create a --profile=bl", {"--profile=blank"}),
        ("vusim show us", {"usim", "use.yaml"}),
        ("vusim apdu us", {"use.yaml"}),
        ("vusim ctl ", FILES),
        ("vusim ctl card.sock re", {"remove", "report", "reset", "restore", "resync"}),
        ("vusim net re", {"resync"}),
        ("vusim net challenge my", {"my.card", "my other.card"}),
        ("vusim net challenge --application i", {"isim"}),
        ("vusim net challenge --rand 00 --sta", {"--stale-sqn"}),
        ("vusim ctl card.sock restore ", set()),
        ("vusim settings sqn_", {"sqn_check", "sqn_delta"}),
        ("vusim create a --set ims", {"imsi="}),
        ("vusim set my.card ota_counter15", {"ota_counter15="}),
        ("vusim ctl card.sock get ims", {"imsi"}),
        ("vusim ctl card.sock set ims", {"imsi="}),
        ("vusim ctl card.sock euicc de", {"delete", "default_smdp="}),
        ("vusim ctl card.sock fault ", {"clear", "from_profile"}),
        ("vusim ctl card.sock session ", {"terminal="}),
        ("vusim net ", {"challenge", "resync", "suci-key", "deconceal", "ota", "por"}),
        ("vusim euicc ", {"install", "enable", "disable", "delete", "pki"}),
        ("vusim euicc install my.card us", {"usim", "use.yaml"}),
        ("vusim euicc install --class t", {"test"}),
        ("vusim export usim --format ", {"yaml", "json", "saip", "pysim"}),
        ("vusim diff --format ", {"text", "json", "pysim"}),
        ("vusim serve --applet us", {"use.yaml"}),
        ("vusim serve --at-dialect a", {"android"}),
        ("vusim run -- vusi", {"vusim"}),
        ("vusim run --set k=0 -- vusim ctl a wa", {"watch"}),
    ],
)
def test_line(complete, line, words):
    assert complete(line) == words
