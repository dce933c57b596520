"""Clones and an installed pySim-shell."""

import pytest

from helpers.clients import PYSIM_VERIFY_ADM
from helpers.inputs.dumps import assert_cloned, parse_export, parse_fsdump
from helpers.machine import require_pcscd, require_pysim
from helpers.support import vusim


@pytest.fixture
def dump(tmp_path):
    """All that pySim prints for a card of either generation, from its banner on."""
    program = require_pysim()
    require_pcscd()

    def run(profile, *commands):
        (tmp_path / "script").write_text("\n".join(commands))
        pysim = program, "-p", "0", "--noprompt", "--script", tmp_path / "script"
        return vusim("run", "--profile", profile, "--", *pysim).stdout

    return run


@pytest.mark.parametrize(("command", "parse"), [("export", parse_export), ("fsdump", parse_fsdump)])
def test_dump_of_our_own_card(command, parse, dump, clone):
    output = dump("usim", PYSIM_VERIFY_ADM, command)
    files = [file for file in parse(output) if file.fcp.startswith("62")]
    assert len(files) > 200
    assert_cloned(clone(output)[0], files)


def test_dump_of_a_card_with_two_security_environments(dump, clone, tmp_path):
    (tmp_path / "upin.yaml").write_text("settings: {upin: 2839}")
    output = dump(tmp_path / "upin.yaml", PYSIM_VERIFY_ADM, "export")
    files = [file for file in parse_export(output) if file.fcp.startswith("62")]
    assert sum("8b066f0600" in file.fcp for file in files) > 100
    assert_cloned(clone(output)[0], files)


@pytest.mark.parametrize(
    ("name", "parse", "least"),
    [
        ("sysmoisim-sja2.export", parse_export, 200),
        ("sysmoisim-sja5.export", parse_export, 200),
        ("sysmoisim-sja5.fsdump.json", parse_fsdump, 250),
        ("sysmosim-gr1.export", parse_export, 30),
    ],
)
def test_pysim_sees_the_clone_as_the_card(name, parse, least, test_data, dump):
    """Without the card's ATR it does not look for the vendor's files."""
    path = test_data / "cards" / name
    seen = {file.path: file for file in parse_export(dump(path, PYSIM_VERIFY_ADM, "export"))}
    files = [file for file in parse(path.read_text()) if file.path in seen and not file.error]
    assert len(files) >= least
    for file in files:
        assert (seen[file.path].fcp, seen[file.path].body) == (file.fcp, file.body), file.path
