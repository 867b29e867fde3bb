#!/usr/bin/env bash
# Runs the installer twice, offline, in a clean Debian, and then works a day against it.
#   sudo tests/deploy/clean_root.sh SCRATCH WHEELS [SUITE]
# WHEELS comes from deploy/wheels.py, for this processor and the suite's Python. The trial has its
# own mounts, processes, host name and network, so it starts and changes nothing on this machine.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "${1:?Name a scratch folder}"
scratch=$(realpath "$1") wheels=$(realpath "${2:?Name a folder of wheels}") suite=${3:-bookworm}
base=$scratch/base root=$scratch/root

if [[ ! -e $base/usr/sbin/policy-rc.d ]]; then
    unshare --mount debootstrap --variant=minbase --include=systemd,systemd-sysv,udev,dbus,python3 "$suite" "$base"
    printf '#!/bin/sh\nexit 101\n' >"$base/usr/sbin/policy-rc.d"
    chmod +x "$base/usr/sbin/policy-rc.d"
fi

fetch() {
    mkdir -p "$base/$1/partial"
    chroot "$base" apt-get install -qq --download-only --no-install-recommends -o "Dir::Cache::archives=/$1" "${@:2}"
}
if [[ ! -e $base/fetched ]]; then
    cp /etc/hosts "$base/etc"
    chroot "$base" apt-get update -qq
    mapfile -t packages <"$here/../../deploy/packages.txt"
    fetch debs "${packages[@]}"
    fetch tools smbclient curl iproute2 bind9-dnsutils strace
    touch "$base/fetched"
fi

rm -rf --one-file-system "$root"
cp -a "$base" "$root"
mkdir "$root/kit"
cp -r "$here/../../deploy" "$root/kit"
cp -r "$wheels" "$root/kit/wheels"
cp -r "$here/in_clean_root.sh" "$here/../sessions/format-1/files" "$root/kit"

truncate --size 64M "$root/kit/stick"
mkfs.ext4 -q "$root/kit/stick"
stick=$(losetup --find --show "$root/kit/stick")
trap 'losetup --detach "$stick"' EXIT
cp -a "$stick" "$root/dev"

# shellcheck disable=SC2016
unshare --mount --net --pid --uts --ipc --fork --kill-child bash -ec '
    mount --bind "$1" "$1"
    mount -t proc -o ro proc "$1/proc"
    mount -t sysfs -o ro sysfs "$1/sys"
    mount -t tmpfs tmpfs "$1/run"
    cd "$1"
    mkdir outside
    pivot_root . outside
    umount --lazy /outside
    exec env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin LANG=C.UTF-8 bash /kit/in_clean_root.sh "$2"
' - "$root" "$stick"
