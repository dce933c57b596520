"""This module models an ISD in Python, from the Card Specification and globalplatform.md.

The model covers the registry, the life cycles, the key sets and the state of the secure channel.
Each command changes the model as it must change a card, or raises `Refused` and changes nothing
that lasts. The one C module is the ARA-M.
"""

import dataclasses

from helpers.gp import INSTALLED, LOCKED, SELECTABLE, Keys
from helpers.model import require

NATIVE, ARA_M = "F0767573696D", "A00000015141434C00"
SECURED, CARD_LOCKED, TERMINATED = 0x0F, 0x7F, 0xFF
CLOSED, OPEN, ABORTED = "closed", "open", "aborted"


@dataclasses.dataclass
class LoadFile:
    modules: list
    imports: list


@dataclasses.dataclass
class Instance:
    load_file: str
    life_cycle: int
    tar: str


@dataclasses.dataclass
class KeySet:
    keys: Keys
    scp: str
    counter: int = 0


class Domain:
    def __init__(self, keys, scp):
        self.key_sets = {keys.version: KeySet(keys, scp)}
        self.life_cycle = SECURED
        self.load_files, self.instances = {}, {}
        self.reset()

    def reset(self):
        self.selected = None  # The instance that the second logical channel has selected
        self.end_channel()

    def end_channel(self, state=CLOSED):
        self.channel = state
        self.loading = None  # The AID of the load in progress, and the number of its next block

    def initialize(self, version):
        self.end_channel()
        require(version in self.key_sets, "6A88")
        self.key_sets[version].counter += self.key_sets[version].scp == "03"

    def authenticate(self, version, mistake):
        require(mistake != "mac", "6982")
        require(mistake != "cryptogram", "6300")
        self.key_sets[version].counter += self.key_sets[version].scp == "02"
        self.channel = OPEN

    def misuse(self):
        """A command has a wrong C-MAC, lacks one, or is replayed."""
        self.end_channel(ABORTED)
        require(False, "6982")

    def admit(self, changes_content=True):
        require(self.channel == OPEN, "6982")
        require(self.life_cycle != TERMINATED, "6A81")
        require(self.life_cycle != CARD_LOCKED or not changes_content, "6A81")

    def admit_and_end_load(self):
        self.admit()
        loading, self.loading = self.loading, None
        return loading

    def is_taken(self, aid):
        return aid in (*self.load_files, *self.instances, NATIVE, ARA_M)

    def install_for_load(self, aid):
        self.admit_and_end_load()
        require(not self.is_taken(aid), "6985")
        self.loading = aid, 0

    def load(self, aid, number, file=None):
        """Only the last block comes with the `file` that it completes."""
        loading = self.admit_and_end_load()
        require(loading, "6985")
        require(number == loading[1], "6A86")
        if file is None:
            self.loading = aid, number + 1
        else:
            require(all(each in self.load_files for each in file.imports), "6A80")
            self.load_files[aid] = file

    def install(self, aid, instance):
        self.admit_and_end_load()
        if instance.load_file != NATIVE:
            file = self.load_files.get(instance.load_file)
            require(file and ARA_M in file.modules, "6A88")
        require(not self.is_taken(aid), "6A80")
        tars = [each.tar for each in self.instances.values()]
        require(not instance.tar or instance.tar not in tars, "6A80")
        self.instances[aid] = instance

    def make_selectable(self, aid):
        self.admit_and_end_load()
        require(aid in self.instances, "6A88")
        require(self.instances[aid].life_cycle == INSTALLED, "6985")
        self.instances[aid].life_cycle = SELECTABLE

    def delete(self, aid, related):
        self.admit_and_end_load()
        require(self.is_taken(aid), "6A88")
        own = [name for name, each in self.instances.items() if each.load_file == aid]
        require(related or not own, "6985")
        require(self.selected not in (aid, *own), "6985")
        require(not any(aid in file.imports for file in self.load_files.values()), "6985")
        for each in aid, *own:
            self.instances.pop(each, None)
        self.load_files.pop(aid, None)

    def lock(self, aid, locks):
        self.admit(changes_content=False)
        require(aid in self.instances, "6A88")
        require(locks != bool(self.instances[aid].life_cycle & LOCKED), "6985")
        self.instances[aid].life_cycle ^= LOCKED

    def set_life_cycle(self, state):
        self.admit(changes_content=False)
        require(state in {SECURED, CARD_LOCKED, TERMINATED} - {self.life_cycle}, "6985")
        self.life_cycle = state

    def get_status(self):
        self.admit(changes_content=False)

    def put_key(self, new, replace):
        self.admit()
        if replace:
            require(replace in self.key_sets, "6A88")
            require(self.key_sets[replace].scp == new.scp, "6A80")
        require(new.keys.version == replace or new.keys.version not in self.key_sets, "6A80")
        self.key_sets.pop(replace, None)
        self.key_sets[new.keys.version] = new

    def delete_keys(self, version):
        self.admit_and_end_load()
        require(version in self.key_sets, "6A88")
        del self.key_sets[version]

    def select(self, aid):
        require(aid in self.instances and self.instances[aid].life_cycle == SELECTABLE, "6A82")
        self.selected = aid
