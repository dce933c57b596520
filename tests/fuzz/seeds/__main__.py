"""python -m seeds FOLDER TARGET...: writes FOLDER/TARGET/* and FOLDER/TARGET.dict.

PYTHONPATH must name the folders tests/ and tests/fuzz/, and VUSIM must name the program.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from seeds import content, documents, esim, packets, sessions, terminals
from seeds.sources import SEPARATOR, WORDS, c_strings, parts

SEEDS = {
    "apdu": sessions.apdu_seeds,
    "at": terminals.at_seeds,
    "capture": sessions.capture_seeds,
    "card_file": documents.card_file_seeds,
    "codec": documents.codec_seeds,
    "control": terminals.control_seeds,
    "euicc": esim.euicc_seeds,
    "gp": content.gp_seeds,
    "import": documents.import_seeds,
    "network": packets.network_seeds,
    "ota": packets.ota_seeds,
    "package": esim.package_seeds,
    "por": packets.por_seeds,
    "profile": documents.profile_seeds,
    "script": sessions.script_seeds,
    "vpcd": sessions.vpcd_seeds,
}


def dictionary(target):
    texts = {text for text in c_strings(*WORDS.get(target, [])) if re.fullmatch(r"[^%\\ ]+", text)}
    words = [SEPARATOR, *sorted(text.encode() for text in texts if len(text) < 32)]
    return "".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words)


def write_seeds(folder, target):
    shutil.rmtree(folder / target, ignore_errors=True)
    (folder / target).mkdir(parents=True)
    (folder / f"{target}.dict").write_text(dictionary(target), encoding="ascii")
    for number, seed in enumerate(SEEDS[target]()):
        (folder / target / f"{number:04}").write_bytes(parts(seed))


if __name__ == "__main__":
    top = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[2:]:
            write_seeds(top, name)
