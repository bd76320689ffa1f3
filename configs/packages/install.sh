#!/usr/bin/env bash
# Installs whatever is missing from the named lists in this folder, as root or through sudo.
#
#     configs/packages/install.sh build test
set -euo pipefail

missing=()
for list in "$@"; do
    while read -r package; do
        [[ -z $package || $package == \#* ]] && continue
        status=$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null || true)
        [[ $status == installed* ]] || missing+=("$package")
    done <"$(dirname "$0")/$list.txt"
done
((${#missing[@]})) || exit 0

fail() {
    echo "$1; install these Debian packages, or their equivalents: ${missing[*]}" >&2
    exit 1
}

command -v apt-get >/dev/null || fail "This system has no apt-get"
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "This needs root or sudo"
    apt=(sudo "${apt[@]}")
fi
echo "Installing ${missing[*]}" >&2
"${apt[@]}" update >&2 || echo "Some package lists could not be updated; going on." >&2
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2
