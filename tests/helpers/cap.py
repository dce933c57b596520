"""This module makes Java Card load files and CAP files of format 2.1 (JCVM chapter 6).

Their structure is valid: the Directory gives each component's size and the numbers of imports and
applets. Their methods only return, so they are for loading and not for running. All values are
upper-case hex.
"""

import zipfile

from helpers.support import lv

# The components by tag, counted from 1
NAMES = [
    "Header",
    "Directory",
    "Applet",
    "Import",
    "ConstantPool",
    "Class",
    "Method",
    "StaticField",
    "RefLocation",
    "Export",
    "Descriptor",
]
# The order of JCVM 6.2, in which a card receives them. It needs no Descriptor.
LOAD_ORDER = [NAMES[tag - 1] for tag in (1, 2, 4, 3, 6, 7, 8, 10, 5, 9)]

# An import is an AID with its major and minor version.
FRAMEWORK = "A0000000620101", 1, 2
HAS_APPLETS = 0x04
DIRECTORY_SIZE = 31
RETURN = "7A"


def package_info(aid, major, minor):
    return f"{minor:02X}{major:02X}{lv(aid)}"


def components(package, applets=(), imports=(FRAMEWORK,), version=(1, 0), padding=0):
    """Returns each whole component by its name. `padding` makes the Method component longer."""
    flags = HAS_APPLETS if applets else 0
    bodies = {
        "Header": f"DECAFFED0102{flags:02X}" + package_info(package, *version),
        "Import": f"{len(imports):02X}" + "".join(package_info(*each) for each in imports),
        "ConstantPool": "0000",
        # One class extends class 3 of the first import, which is Applet.
        "Class": "00800300FF0000000000",
        # There is no exception handler, and one static method with three arguments at offset 1.
        "Method": "000030" + RETURN * (1 + padding),
        "StaticField": "00" * 10,
        "RefLocation": "00" * 4,
    }
    if applets:
        bodies["Applet"] = f"{len(applets):02X}" + "".join(lv(aid) + "0001" for aid in applets)
    sizes = {name: len(body) // 2 for name, body in bodies.items()} | {"Directory": DIRECTORY_SIZE}
    table = "".join(f"{sizes.get(name, 0):04X}" for name in NAMES)
    bodies["Directory"] = table + "00" * 6 + f"{len(imports):02X}{len(applets):02X}00"
    return {
        name: f"{NAMES.index(name) + 1:02X}{sizes[name]:04X}{bodies[name]}"
        for name in LOAD_ORDER
        if name in bodies
    }


def sized_components(*args, size=None, **options):
    """Returns the components, padded so that they have `size` bytes in all."""
    parts = components(*args, **options)
    if size is None:
        return parts
    padding = size - len("".join(parts.values())) // 2
    assert 0 <= padding <= 0xFFFF - 4, f"no load file of these AIDs has {size} bytes"
    return components(*args, padding=padding, **options)


def load_file(*args, **options):
    """Returns what LOAD carries in the object C4, given `size` and what `components` takes."""
    return "".join(sized_components(*args, **options).values())


def write_cap(path, *args, **options):
    """Writes the CAP file of the same load file, and returns its path."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, component in sized_components(*args, **options).items():
            archive.writestr(f"example/javacard/{name}.cap", bytes.fromhex(component))
    return path
