"""This module makes a random card and random commands, and asks model.py what each must answer."""

import json
import random
from typing import NamedTuple

from helpers.model import ADM1, PIN1, PIN2, UPIN, USIM_AID, File, Key, Model, Refused
from helpers.support import lv, pin

CONDITIONS = "ALW", "ALW", "PIN", "PIN", "PIN2", "ADM", "NEV"
OPERATIONS = "read", "update", "increase", "deactivate", "activate"
KEY_NAMES = "k", "opc", "kic1", "kid1", "kik1", "isd_enc", "isd_mac", "isd_dek"
RECORD_COUNT = 2
SIZE = 3  # of a record or a transparent file, as class A0's INCREASE needs
EF_IDS = "6E01", "6E02", "6E03", "6E04"  # the same in each DF, like the SFIs
ARR = {"id": "2F06", "structure": "linear", "record_length": 80, "records": 1}


class Step(NamedTuple):
    command: str
    kind: str
    data: str | None = None
    refusal: tuple | None = None


class Walk:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.codes = []  # every PIN and PUK that the card has had
        self.settings = {name: self.code() for name in ("pin1", "pin2", "adm1", "puk1", "puk2")}
        self.settings |= {name: self.hex(16) for name in KEY_NAMES}
        self.settings["pin1_enabled"] = True
        self.settings["protocol"] = self.rng.choice(("t0", "t1"))

        def key(name, tries):
            return Key(pin(self.settings[name]), tries, tries)

        pins = {PIN1: key("pin1", 3), PIN2: key("pin2", 3), ADM1: key("adm1", 3)}
        puks = {PIN1: key("puk1", 10), PIN2: key("puk2", 10)}
        if seed % 3 == 2:
            self.settings |= {"upin": self.code(), "upuk": self.code()}
            pins[UPIN], puks[UPIN] = key("upin", 3), key("upuk", 10)
        self.model = Model(self.plant(), pins, puks)
        files = {"EF.ARR": ARR} if seed % 2 else {}  # or else each rule is in its FCP
        files |= {file.path.removeprefix("MF/"): self.define(file) for file in self.files[1:]}
        self.profile = json.dumps({"extends": "empty", "settings": self.settings, "files": files})

    def hex(self, size):
        return self.rng.randbytes(size).hex().upper()

    def code(self):
        self.codes.append(str(self.rng.randrange(10**7, 10**8)))
        return self.codes[-1]

    def content(self):
        return "00" + self.hex(SIZE - 1)  # so that no INCREASE overflows

    def plant(self):
        mf = File("MF", "3F00", None)
        gsm = File("DF.GSM", "7F20", mf)
        self.adfs = [
            File("ADF.USIM", None, mf, aid=USIM_AID),
            File("ADF.Other", None, mf, aid="F00102030405"),
        ]
        dfs = [mf, gsm, File("DF.Next", "7E30", mf), *self.adfs]
        dfs += [File("DF.Inner", "5E40", parent) for parent in (gsm, self.adfs[0])]
        self.files = list(dfs)
        for df in dfs:
            sfis = self.rng.sample([None, 1, 2, 3, 4], len(EF_IDS))
            for ef_id, sfi in zip(EF_IDS, sfis, strict=True):
                self.files.append(self.new_ef(df, ef_id, sfi))
        return mf

    def new_ef(self, df, ef_id, sfi):
        access = {operation: self.rng.choice(CONDITIONS) for operation in OPERATIONS}
        file = File(f"EF.F{ef_id}", ef_id, df, sfi=sfi, access=access)
        originals = [each for each in self.files if each.records and not each.original]
        if originals and self.rng.random() < 0.3:
            file.original = self.rng.choice(originals)
            file.structure, file.records = file.original.structure, file.original.records
        else:
            file.structure = self.rng.choice(("transparent", "linear", "cyclic"))
            count = 1 if file.structure == "transparent" else RECORD_COUNT
            file.records = [self.content() for _ in range(count)]
        return file

    def define(self, file):
        if file.structure == "df":
            return {"structure": "df"} | ({"aid": file.aid} if file.aid else {"id": file.id})
        own = {"id": file.id, "sfi": f"{file.sfi:02X}" if file.sfi else "none"}
        own["access"] = file.access
        if file.original:
            return own | {"link": file.original.path}
        own["structure"] = file.structure
        if file.structure == "transparent":
            return own | {"size": SIZE, "content": file.records[0]}
        return own | {"record_length": SIZE, "records": RECORD_COUNT, "content": list(file.records)}

    # Each of these gives a command without its class, and the model's function with its arguments.

    def selection(self, is_gsm):
        file = self.rng.choice(self.files)
        if is_gsm or self.rng.random() < 0.4:
            wanted = file.id or ("3F00" if is_gsm else "7FFF")
            return f"A400{'00' if is_gsm else '0C'}02{wanted}", Model.select_by_id, wanted
        if file.aid or not file.parent:
            adf = self.rng.choice(self.adfs)
            return "A4040C" + lv(adf.aid), Model.select_application, adf
        ids = []
        while file.parent:
            ids, file = [file.id or "7FFF", *ids], file.parent
        return "A4080C" + lv("".join(ids)), Model.select_by_path, ids

    def use(self, is_gsm):
        sfi = 0 if is_gsm else self.rng.choice((0, 0, 1, 2, 3, 4))
        number, data = self.rng.randint(1, RECORD_COUNT), self.content()
        p1, record = f"{sfi and 0x80 | sfi:02X}", f"{number:02X}{sfi << 3 | 4:02X}"
        choices = [
            (f"B0{p1}00{SIZE:02X}", Model.read, sfi, None),
            (f"D6{p1}00{lv(data)}", Model.update, sfi, None, data),
            (f"B2{record}{SIZE:02X}", Model.read, sfi, number),
            (f"DC{record}{lv(data)}", Model.update, sfi, number, data),
            (f"32{p1}0003000001", Model.increase, sfi),
        ]
        return self.rng.choice(choices + [(f"A2{record}0100", Model.search, sfi)] * (not is_gsm))

    def life_cycle(self, is_gsm):
        deactivation = "04000000", Model.deactivate, is_gsm
        return deactivation if self.rng.random() < 0.3 else ("44000000", Model.activate)

    def guess(self, key):
        """Mostly right; else another key's value, or a near miss"""
        others = [each.value for each in (*self.model.pins.values(), *self.model.puks.values())]
        wrong = self.rng.choice((self.rng.choice(others), key.value[:-2] + "FF"))
        return key.value if self.rng.random() < 0.7 else wrong

    def pin_command(self, is_gsm):
        pins = self.model.pins
        reference = self.rng.choice([each for each in pins if each != UPIN or not is_gsm])
        p2 = "02" if is_gsm and reference == PIN2 else f"{reference:02X}"
        value, pin1 = self.guess(pins[reference]), self.guess(pins[PIN1])
        kind = self.rng.randrange(10)
        if kind == 0:
            new = pin(self.code())
            return f"2400{p2}10{value}{new}", Model.change, reference, value, new
        if kind == 1 and reference != ADM1:
            puk, new = self.guess(self.model.puks[reference]), pin(self.code())
            p2 = "00" if is_gsm and reference == PIN1 else p2
            return f"2C00{p2}10{puk}{new}", Model.unblock, reference, puk, new
        if kind in (2, 3) and reference == UPIN:
            return (
                f"{'28' if kind == 2 else '26'}001108{value}",
                Model.enable,
                UPIN,
                value,
                kind == 2,
            )
        if kind == 5 and UPIN in pins and not is_gsm:
            return f"26910108{pin1}", Model.replace, pin1
        if kind in (2, 3):
            enables = kind == 2 or reference != PIN1
            return f"{'28' if enables else '26'}000108{pin1}", Model.enable, PIN1, pin1, enables
        if kind == 4 and not is_gsm:
            return f"2000{p2}", Model.count_tries, reference
        return f"2000{p2}08{value}", Model.verify, reference, value

    def management(self, is_gsm):
        number = self.rng.randint(1, 3)
        closing = f"7080{number:02X}", Model.close_channel, number
        return self.rng.choice((closing, ("70000001", Model.open_channel)))

    def step(self, gsm_share):
        is_gsm = self.rng.random() < gsm_share
        number = self.rng.choice((*self.model.channels,) * 9 + (1, 2, 3)) * (not is_gsm)
        makers = self.selection, self.use, self.life_cycle, self.pin_command, self.management
        (maker,) = self.rng.choices(makers, (6, 12, 2, 3, 0 if is_gsm else 1))
        command, function, *arguments = maker(is_gsm)
        cla = 0xA0 if is_gsm else number | (0x80 if function is Model.increase else 0)
        step = Step(f"{cla:02X}{command}", function.__name__)
        try:
            channel = self.model.channel(number, is_gsm)
            return step._replace(data=function(self.model, channel, *arguments))
        except Refused as refusal:
            return step._replace(refusal=refusal.args)

    def sessions(self, count, length):
        """The steps of each card session"""
        for _ in range(count):
            self.model.reset()
            gsm_share = self.rng.choice((0, 0.2, 0.95))
            yield [self.step(gsm_share) for _ in range(length)]


def script_of(sessions):
    return "".join("".join(step.command + "\n" for step in steps) + "reset\n" for steps in sessions)
