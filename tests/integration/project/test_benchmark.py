"""The benchmark still runs, and checks its answers. Its figures are not judged here."""

import sys
from pathlib import Path

import pytest

from helpers.machine import execute, namespace, require, require_pcscd
from helpers.support import ROOT, VUSIM

BUILD = Path(VUSIM).parent


def test_a_quick_run_beside_a_peer():
    if not (BUILD / "tools" / "bench" / "client").exists():
        pytest.skip("the build has no benchmark; configure it with -Dtests=true")
    require_pcscd()
    require("osmo-auc-gen", "libosmocore-utils")
    parts = "--only=latency", "--only=start", "--only=memory"
    peer = f"{VUSIM} serve --profile ts31121-default"
    script = ROOT / "tools" / "bench" / "benchmark.py"
    with namespace() as inside:
        result = execute(
            *inside, sys.executable, script, "--build", BUILD, "--quick", *parts, "--peer", peer
        )
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("Through pcscd") == 2
    assert result.stdout.count("though it answered 9862") == 1  # the peer has another key
    assert "vusim run -- true" in result.stdout
