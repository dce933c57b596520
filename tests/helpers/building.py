"""This module installs libvusim in a private folder, and builds C against it as a user would."""

import functools
import os
import re
import shlex
import tempfile
from pathlib import Path

from helpers.machine import execute, require
from helpers.support import ROOT, VUSIM

BUILD = Path(VUSIM).resolve().parent
WALLET = ROOT / "examples" / "applet" / "wallet.c"
STRICT = "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"


def succeed(*command, **options):
    """Runs a command that must succeed, and gives its output."""
    result = execute(*command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def commit_source(path):
    """Makes a repository of the source as it is now, in an empty folder, and gives its git URL."""
    git = require("git", "git"), "-C", path, "-c", "user.name=test", "-c", "user.email=test@invalid"
    options = {"env": {"PATH": os.environ["PATH"]}}
    succeed(*git, "init", **options)
    succeed(*git, "--work-tree", ROOT, "add", ".", **options)
    succeed(*git, "commit", "--message", "Source", **options)
    return path.as_uri()


class Installation:
    """What `meson install` gives, below a folder of its own."""

    def __init__(self, root):
        meson = require("meson", "meson")
        succeed(meson, "install", "-C", BUILD, "--no-rebuild", "--destdir", root)
        self.root = root
        (self.library,) = root.rglob("libvusim.so")
        (self.program,) = root.rglob("bin/vusim")
        self.headers = sorted(root.rglob("*.h"))
        self.environment = os.environ | {
            "PATH": f"{self.program.parent}:{os.environ['PATH']}",
            "LD_LIBRARY_PATH": str(self.library.parent),
            "PKG_CONFIG_LIBDIR": str(next(root.rglob("vusim.pc")).parent),
            "PKG_CONFIG_PATH": "",
            "PKG_CONFIG_SYSROOT_DIR": str(root),
            # This lets a program that has no sanitizer use a library that has one.
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }

    def pkg_config(self, *options):
        program = require("pkg-config", "pkgconf")
        return shlex.split(succeed(program, *options, "vusim", env=self.environment))

    def link_flags(self):
        """A library's sanitizer works only if the program loads that before libc."""
        runtimes = re.findall(r"=> (\S+[at]san\S+)", succeed("ldd", self.library))
        first = [f"-Wl,--no-as-needed,{path},-rpath,{Path(path).parent}" for path in runtimes]
        return first + self.pkg_config("--libs")

    def compile(self, output, *arguments, link=True):
        flags = self.pkg_config("--cflags") + (self.link_flags() if link else [])
        succeed("cc", *STRICT, "-Wno-unused-parameter", *arguments, "-o", output, *flags)
        return output

    def plugin(self, output, *arguments, link=False):
        return self.compile(output, "-shared", "-fPIC", *arguments, link=link)


_folder = functools.cache(tempfile.TemporaryDirectory)


@functools.cache
def applet_file(source):
    """Builds a C file for --applet against the uninstalled checkout, and gives its path."""
    environment = os.environ | {"PKG_CONFIG_PATH": str(BUILD / "meson-uninstalled")}
    flags = succeed(require("pkg-config", "pkgconf"), "--cflags", "vusim", env=environment)
    output = Path(_folder().name) / f"{source.stem}.so"
    succeed(
        "cc",
        *STRICT,
        "-Wno-unused-parameter",
        "-shared",
        "-fPIC",
        source,
        "-o",
        output,
        *shlex.split(flags),
    )
    return output


def altered(old, new):
    source = WALLET.read_text(encoding="utf-8")
    assert old in source
    return source.replace(old, new)
