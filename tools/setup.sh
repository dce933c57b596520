# shellcheck shell=bash
# What the scripts of this folder share: finding or installing packages, and building.
# Sourcing it moves to the project's top folder.

set -euo pipefail
CDPATH='' cd "$(dirname "${BASH_SOURCE[0]}")/.."
DAEMONS=$PWD/build/daemons
PATH=$PATH:/usr/sbin:/sbin:$DAEMONS/usr/sbin:$DAEMONS/usr/bin

# The one for which the system's packages install modules
PYTHON=/usr/bin/python3

# Debian's names
BASE_PACKAGES=(gcc libc6-dev meson ninja-build pkgconf libjansson-dev libsqlite3-dev libssl-dev
    libuv1-dev libyaml-dev pcscd vsmartcard-vpcd)
# shellcheck disable=SC2034 # what -Dtests=true needs, for the scripts that build with it
DEV_PACKAGES=("${BASE_PACKAGES[@]}" libcmocka-dev libpcsclite-dev)

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Looks for what a package provides, so that it works on any distribution.
is_present() {
    case $1 in
    bash-completion) test -e /usr/share/bash-completion/bash_completion ;;
    binutils) command -v readelf ;;
    eapoltest) command -v eapol_test ;;
    gcc) command -v cc ;;
    iproute2) command -v ip ;;
    libc6-dev) test -e /usr/include/stdio.h ;;
    libclang-rt-dev) ls "$(clang -print-runtime-dir)"/libclang_rt.fuzzer* ;;
    libcmocka-dev) pkg-config --exists cmocka ;;
    libjansson-dev) pkg-config --exists jansson ;;
    libosmocore-utils) command -v osmo-auc-gen ;;
    libpcsclite-dev) pkg-config --exists libpcsclite ;;
    libsqlite3-dev) pkg-config --exists sqlite3 ;;
    libssl-dev) pkg-config --exists libcrypto ;;
    libuv1-dev) pkg-config --exists libuv ;;
    libyaml-dev) pkg-config --exists yaml-0.1 ;;
    lib*) dpkg-query -Wf '${db:Status-Status}\n' "$1" | grep -x installed ;;
    llvm) command -v llvm-symbolizer ;;
    modemmanager) command -v ModemManager ;;
    ninja-build) command -v ninja ;;
    ofono) command -v ofonod ;;
    pcsc-tools) command -v scriptor ;;
    pkgconf) command -v pkg-config ;;
    python3-pyscard) $PYTHON -c 'import smartcard' ;;
    python3-pytest-xdist) $PYTHON -c 'import xdist' ;;
    python3-venv) $PYTHON -c 'import ensurepip' ;;
    python3-*) $PYTHON -c "import ${1#python3-}" ;;
    systemd) command -v systemd-analyze ;;
    time) test -x /usr/bin/time ;;
    util-linux) command -v unshare ;;
    vsmartcard-vpcd) [[ $(ls /usr/{,local/}lib{,64,/*-linux-*}/pcsc/*/*/libifdvpcd.so) ]] ;;
    *) command -v "$1" ;;
    esac &>/dev/null
}

as_root() {
    ((EUID == 0)) || set -- sudo "$@"
    "$@"
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) && return
    echo "$output" >&2
    return 1
}

apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 "$@"
}

# Sets the caller's array `missing` to those of the packages that apt has to supply.
find_missing() {
    local package
    missing=()
    for package; do
        is_present "$package" || missing+=("$package")
    done
    ((${#missing[@]} == 0)) || [[ -e /etc/debian_version ]] ||
        fail "install what your system has for these Debian packages: ${missing[*]}"
}

# need PACKAGE...
need() {
    local missing
    find_missing "$@"
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || is_present sudo ||
        fail "there is no sudo; as root, run: apt-get install ${missing[*]}"

    echo "Installing ${missing[*]}"
    # The package lists may be absent or stale, and one unreachable source need not matter.
    quietly apt_get update || true
    quietly apt_get install --yes --no-install-recommends "${missing[@]}" ||
        fail "could not install them; mend the above, or install them by hand"
}

# need_daemons PACKAGE...
# Installing these would start services that take over the machine's modems. So only their
# libraries are installed, and they themselves are unpacked in $DAEMONS, which is on PATH.
need_daemons() {
    local missing debs=$DAEMONS/debs deb libraries
    find_missing "$@"
    ((${#missing[@]})) || return 0

    echo "Unpacking ${missing[*]} in $DAEMONS"
    rm -rf "$debs"
    mkdir -p "$debs"
    local download=(env -C "$debs" apt-get -qq download "${missing[@]}")
    if ! "${download[@]}" &>/dev/null; then
        quietly apt_get update || true
        quietly "${download[@]}" || fail "could not download them; mend the above"
    fi
    mapfile -t libraries < <(for deb in "$debs"/*.deb; do
        dpkg-deb --field "$deb" Depends | grep -oP '(^|, )\Klib[^ ,:]+'
    done | sort -u)
    need "${libraries[@]}"
    for deb in "$debs"/*.deb; do
        dpkg-deb --extract "$deb" "$DAEMONS"
    done
}

# Ubuntu's AppArmor decides for each program, so what unshare may do says nothing of vusim there.
vusim_may_make_namespaces() {
    ! grep -qsx 1 /proc/sys/kernel/apparmor_restrict_unprivileged_userns &&
        unshare -rm true 2>/dev/null
}

# pcscd insists on /run/pcscd. vusim supplies it, except to a user who may not make namespaces.
need_pcscd_folder() {
    if ((EUID != 0)) && [[ ! -d /run/pcscd ]] && ! vusim_may_make_namespaces; then
        echo "Making /run/pcscd"
        as_root mkdir -p /run/pcscd || fail "make that folder as root, then try again"
    fi
}

# configure FOLDER [MESON OPTION]...
configure() {
    local again=()
    [[ ! -e $1/build.ninja ]] || again=(--reconfigure)
    quietly meson setup "${again[@]}" "$@" || fail "could not configure $1"
}

# build FOLDER [MESON OPTION]...
build() {
    echo "Building in $PWD/$1"
    configure "$@"
    quietly ninja -C "$1" || fail "the build failed"
}
