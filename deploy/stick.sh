#!/usr/bin/env bash
# Mounts a USB stick where the daemon keeps its second copy: stick.sh mount|unmount DEVICE
set -euo pipefail
device=$2
point=/media/spreadwatch/stick

leave_alone() {
    echo "$device is left alone: $1."
    exit 0
}

exec 9>/run/spreadwatch-stick.lock # a stick's partitions all arrive at once
flock 9

if [[ $1 == unmount ]]; then
    [[ $(findmnt --noheadings --output SOURCE --mountpoint "$point") == "$device" ]] || exit 0
    exec umount --lazy "$point"
fi

parent=$(lsblk --noheadings --nodeps --output PKNAME "$device")
if [[ $(lsblk --noheadings --output MOUNTPOINT "/dev/${parent:-${device##*/}}") == */* ]]; then
    leave_alone "its disk is in use, perhaps as the system's own"
fi
! mountpoint --quiet "$point" || leave_alone "another stick has the second copy"

options=nosuid,nodev,noexec,noatime
owner=uid=$(id -u spreadwatch),gid=$(id -g spreadwatch)
case $(blkid --probe --output value --match-tag TYPE "$device") in
vfat) mount -t vfat -o "$options,$owner,flush,utf8" "$device" "$point" ;;
exfat) mount -t exfat -o "$options,$owner" "$device" "$point" ;;
ntfs) mount -t ntfs3 -o "$options,$owner" "$device" "$point" ;;
ext4) mount -t ext4 -o "$options" "$device" "$point" ;;
*) leave_alone "it is not FAT, exFAT, NTFS or ext4" ;;
esac
if ! { mkdir -p "$point/spreadwatch" && chown --no-dereference spreadwatch: "$point/spreadwatch"; }; then
    umount "$point"
    leave_alone "it is full or write-protected"
fi
