"""This module sends random commands to a card's ISD, and checks each answer with gp_model.py."""

import random

from helpers import cap, gp
from helpers.gp_model import (
    ARA_M,
    CARD_LOCKED,
    NATIVE,
    OPEN,
    SECURED,
    TERMINATED,
    Domain,
    Instance,
    KeySet,
    LoadFile,
)
from helpers.model import Refused
from helpers.support import lv, settings

# Load files and instances compete for these few AIDs, and key sets for these versions.
AIDS = [f"F0000000{number:02X}" for number in range(1, 7)]
VERSIONS = 0x20, 0x21, 0x30, 0x31
KEY_TYPES = {"02": gp.DES_KEY, "03": gp.AES_KEY}
OPEN_SECOND_CHANNEL = "0070000001"


class DomainWalk:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.secrets = []  # Every key that the card has been given
        self.seen = set()  # The pairs of a kind of command and its status word
        scp, protocol = ("02", "03")[seed % 2], ("t0", "t1")[seed // 2 % 2]
        keys = self.new_keys()
        self.model = Domain(keys, scp)
        self.settings = settings(**keys.settings(scp), protocol=protocol)
        self.blocks = []  # What is left of the latest load: commands with the model's arguments

    def new_keys(self):
        self.secrets += [self.rng.randbytes(16).hex().upper() for _ in range(3)]
        return gp.Keys(*self.secrets[-3:], self.rng.choice(VERSIONS))

    def attach(self, card):
        """Starts a card session, on a card that the model describes."""
        self.card, self.host = card, gp.Host(gp.over(card))
        self.reset()

    def expect(self, answer, function, *arguments):
        """Checks an answer against the model, and returns whether the command was done."""
        try:
            function(self.model, *arguments)
            expected = "9000"
        except Refused as refusal:
            (expected,) = refusal.args
        assert answer.sw == expected, (function.__name__, arguments, vars(self.model))
        self.seen.add((function.__name__, expected))
        return expected == "9000"

    def send(self, command, function, *arguments):
        return self.expect(self.host.send(command), function, *arguments)

    def aid(self, likely=()):
        return self.rng.choice([*likely] * 3 + AIDS)

    # Each of the following is one move of the walk.

    def reset(self):
        self.card.reset()
        self.model.reset()
        self.has_second_channel = False
        self.select_isd()

    def select_isd(self):
        self.host.scp = None
        sw = self.host.send("00A40400" + lv(gp.ISD_AID) + "00").sw
        assert sw == ("6283" if self.model.life_cycle == CARD_LOCKED else "9000")
        self.model.end_channel()

    def open(self, mistakes=(None,) * 6 + ("mac", "cryptogram"), versions=VERSIONS):
        version = self.rng.choice([*self.model.key_sets] * 4 + [*versions])
        known = self.model.key_sets.get(version)
        answer = self.host.initialize(known and known.keys, version)
        if not self.expect(answer, Domain.initialize, version):
            return
        assert self.host.scp.card_is_genuine and answer.data[22:24] == known.scp
        assert int(self.host.scp.counter, 16) == known.counter
        mistake = self.rng.choice(mistakes)
        cryptogram = "00" * 8 if mistake == "cryptogram" else None
        level = self.rng.choice(gp.LEVELS[known.scp])
        answer = self.host.authenticate(level, cryptogram, mistake == "mac")
        if not self.expect(answer, Domain.authenticate, version, mistake):
            self.host.scp = None

    def misuse(self):
        if self.model.channel != OPEN or not self.host.scp.level & gp.C_MAC:
            return
        replay, plain = self.host.last, gp.delete(self.aid(self.model.instances))
        command = self.rng.choice((replay, plain, gp.flipped(self.host.wrap(plain))))
        self.expect(self.host.exchange(command), Domain.misuse)

    def begin_load(self):
        aid = self.aid()
        imports = self.rng.choice(([], [], [self.aid(self.model.load_files)]))
        file = LoadFile(self.rng.choice(([ARA_M], [ARA_M], [])), imports)
        code = cap.load_file(aid, file.modules, [cap.FRAMEWORK, *((a, 1, 0) for a in imports)])
        commands = gp.load(code, self.rng.choice((50, 100, 200)))
        if self.send(gp.install_for_load(aid), Domain.install_for_load, aid):
            self.blocks = [(command, aid, number) for number, command in enumerate(commands)]
            self.blocks[-1] += (file,)
        while self.blocks and self.rng.random() < 0.8:
            self.load_block()

    def load_block(self):
        if self.blocks:
            skips = len(self.blocks) > 1 and self.rng.random() < 0.1
            command, *arguments = self.blocks.pop(skips)
            self.send(command, Domain.load, *arguments)

    def install(self):
        aid, file = self.aid(), self.aid([NATIVE, *self.model.load_files])
        p1, state = self.rng.choice(((0x04, gp.INSTALLED), (0x0C, gp.SELECTABLE)))
        tar = self.rng.choice(("", "C00001", "C00002"))
        system = gp.uicc_toolkit(tars=[tar]) if tar else ""
        command = gp.install(file, ARA_M, aid, system=system, p1=p1)
        self.send(command, Domain.install, aid, Instance(file, state, tar))

    def make_selectable(self):
        aid = self.aid(self.model.instances)
        self.send(gp.make_selectable(aid), Domain.make_selectable, aid)

    def delete(self):
        aid, related = self.aid(), self.rng.random() < 0.5
        self.send(gp.delete(aid, related), Domain.delete, aid, related)

    def lock(self):
        aid, locks = self.aid(self.model.instances), self.rng.random() < 0.3
        self.send(gp.set_status(gp.APPLICATIONS, gp.LOCKED * locks, aid), Domain.lock, aid, locks)

    def set_life_cycle(self, states=(0x01, 0x07, SECURED, SECURED, SECURED, CARD_LOCKED)):
        state = self.rng.choice(states)
        self.send(gp.set_status(gp.ISD, state), Domain.set_life_cycle, state)

    def put_key(self):
        if self.host.scp:
            new = KeySet(self.new_keys(), self.rng.choice(("02", "03")))
            replace = self.rng.choice((0, 0, *VERSIONS))
            command = self.host.put_key(new.keys, replace, KEY_TYPES[new.scp])
            self.send(command, Domain.put_key, new, replace)

    def delete_keys(self):
        version = self.rng.choice(VERSIONS)
        if [*self.model.key_sets] != [version]:
            self.send(gp.delete_keys(version), Domain.delete_keys, version)

    def select(self):
        if self.model.life_cycle == SECURED:
            if not self.has_second_channel:
                self.has_second_channel = self.card.ok(OPEN_SECOND_CHANNEL) == "01"
            aid = self.aid(self.model.instances)
            self.expect(self.card.send("01A4040C" + lv(aid)), Domain.select, aid)

    def compare(self):
        model, status = self.model, self.host.status
        if not self.send(gp.get_status(gp.ISD), Domain.get_status):
            return
        assert status(gp.ISD)[gp.ISD_AID].life_cycle == model.life_cycle
        found = status(gp.APPLICATIONS, "F0").values()
        assert [(each.aid, each.load_file, each.life_cycle) for each in found] == [
            (aid, each.load_file, each.life_cycle) for aid, each in model.instances.items()
        ]
        found = status(gp.LOAD_FILES_AND_MODULES, "F000").values()
        assert [(each.aid, each.modules) for each in found] == [
            (aid, each.modules) for aid, each in model.load_files.items()
        ]

    def run(self, count):
        weights = dict.fromkeys((self.reset, self.select_isd, self.open, self.delete_keys), 1)
        weights |= dict.fromkeys((self.misuse, self.load_block, self.make_selectable), 2)
        weights |= dict.fromkeys((self.lock, self.put_key, self.select, self.compare), 3)
        weights |= {self.begin_load: 5, self.install: 7, self.delete: 6}
        for _ in range(count):
            weights[self.open] = 1 if self.model.channel == OPEN else 60
            weights[self.set_life_cycle] = 1 if self.model.life_cycle == SECURED else 20
            self.rng.choices([*weights], [*weights.values()])[0]()

    def finish(self):
        """Compares the whole registry, and terminates the card."""
        self.open(mistakes=[None], versions=[])
        self.compare()
        self.set_life_cycle([TERMINATED])
