#!/usr/bin/env bash
# Follows both ways of installing, each on a fresh Debian 12 made by debootstrap, and runs
# `vadose demo` there as root and as an ordinary user. It tests the last commit, needs root, takes
# some minutes and 3 GB under $TMPDIR, and changes nothing on this machine but its packages.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

if ((EUID != 0)); then
    echo "$0 needs root, to make and enter a fresh system." >&2
    exit 2
fi
"$root/configs/packages/install.sh" fresh

# The fresh systems get their packages where, and how, this one does.
# shellcheck disable=SC2016
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' 'Origin: Debian' | sed -n 1p)
eval "$(apt-config shell http_proxy Acquire::http::Proxy)"
export http_proxy

work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

# inside SYSTEM SCRIPT: the namespaces take every mount and process with them when it ends.
inside() {
    # shellcheck disable=SC2016
    unshare --mount --pid --ipc --fork --kill-child bash -ec '
        mount --bind "$1" "$1"
        mount -t proc proc "$1/proc"
        mount --rbind /dev "$1/dev"
        mount -t tmpfs tmpfs "$1/dev/shm"
        exec chroot "$1" env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin HOME=/root \
            DEBIAN_FRONTEND=noninteractive http_proxy="${http_proxy:-}" bash -euc "$2"
    ' - "$work/$1" "$2" </dev/null
}

demos() {
    for user in root analyst; do
        echo "=== vadose demo as $user, installed from the $1"
        inside "$1" "runuser --login $user --command 'vadose demo'" | tee "$work/demo.txt"
        grep -q firing "$work/demo.txt"
    done
}

echo "=== Making a fresh Debian 12"
debootstrap --variant=minbase --include=git bookworm "$work/source" "$mirror" >/dev/null
printf '#!/bin/sh\nexit 101\n' >"$work/source/usr/sbin/policy-rc.d" # starts no service
chmod +x "$work/source/usr/sbin/policy-rc.d"
inside source 'useradd --create-home analyst'
cp -a "$work/source" "$work/package"

echo "=== Installing from a clone"
git clone --quiet --bare --no-local "$root" "$work/source/srv/vadose.git"
inside source '
    git clone --quiet file:///srv/vadose.git /root/vadose
    cd /root/vadose
    daemon/quickstart.sh
    cmake --install build
    cmake --build build --target package
    mv build/vadose_*.deb /srv/vadose.deb
    cd /
    rm -rf /root/vadose /srv/vadose.git'
demos source

echo "=== Installing the package"
cp "$work/source/srv/vadose.deb" "$work/package/srv"
inside package '
    apt-get -qq update
    apt-get -qq install --yes --no-install-recommends /srv/vadose.deb >/dev/null
    id vadose'
demos package
# shellcheck disable=SC2016
inside package 'apt-get -qq purge --yes vadose && test -z "$(command -v vadose)"'

echo "4 passed, 0 failed"
