#!/bin/sh
# Installs the missing Debian packages of the given groups in packages.txt. Does nothing on other systems.
set -eu
command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || exit 0

missing=
for group in "$@"; do
  for package in $(sed -n "s/^$group  *//p" "$(dirname "$0")/../packages.txt"); do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
  done
done
[ -n "$missing" ] || exit 0

echo "Installing missing Debian packages:$missing"
[ "$(id -u)" -eq 0 ] && sudo= || sudo=sudo
$sudo apt-get update -q
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends $missing
