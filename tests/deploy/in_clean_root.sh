#!/usr/bin/env bash
# The part of clean_root.sh that runs inside. systemd is not running: this script stands in for it.
set -Eeuo pipefail
[[ $$ == 1 && -d /kit ]] || { echo "Run clean_root.sh instead." >&2 && exit 2; }
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND"; tail -n 20 /tmp/*.log' ERR
stick=$1 share=/var/lib/spreadwatch/share
passed() { echo "ok: $1"; }
soon() {
    for _ in $(seq 240); do
        "$@" &>/tmp/last.log && return
        sleep 0.5
    done
    return 1
}
configuration() { find /etc /usr/local -type f ! -name '*-' -exec sha256sum {} + | sort; }
compiled() { find /var/cache/spreadwatch -name '*.nbc' -o -name 'fontlist*' | sort; }
hostname unit
echo '127.0.0.1 localhost unit' >/etc/hosts

if bash /kit/deploy/install.sh --offline /kit/wheels &>/tmp/refusal.log; then false; fi
grep -q 'packages are missing: .*samba' /tmp/refusal.log
[[ ! -e /opt/spreadwatch ]]
passed "without Debian's packages it names them, and changes nothing"

cp /debs/*.deb /kit/wheels
bash /kit/deploy/install.sh --offline /kit/wheels &>/tmp/first.log
configuration >/tmp/first
echo '# ours' >>$share/survey.toml
bash /kit/deploy/install.sh --offline /kit/wheels &>/tmp/second.log
configuration | diff /tmp/first -
grep -q '# ours' $share/survey.toml
passed "a second run leaves the configuration, the passwords and the survey file as they were"
# shellcheck source=/dev/null
. /etc/spreadwatch/secrets

systemd-analyze verify --man=no /etc/systemd/system/spreadwatch{,-new-day,-shutdown,-stick@sda1}.service \
    /etc/systemd/system/spreadwatch-{new-day,shutdown}.path 2>&1 | tee /tmp/verify.log
[[ ! -s /tmp/verify.log ]]
systemd-analyze security --offline=yes --threshold=20 /etc/systemd/system/spreadwatch.service | tail -n 1
testparm -s 2>/dev/null | grep -c "path = $share" >/dev/null
nmcli --offline connection modify connection.autoconnect yes \
    </etc/NetworkManager/system-connections/spreadwatch-hotspot.nmconnection >/tmp/profile
grep -qx "psk=$PASSPHRASE" /tmp/profile
grep -qx mode=ap /tmp/profile
passed "systemd, Samba and NetworkManager accept their files"
if udevadm verify --help &>/dev/null; then
    udevadm verify /etc/udev/rules.d/77-spreadwatch.rules
    passed "udev accepts its rules"
fi

DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /tools/*.deb &>/tmp/tools
unshare --net sleep infinity &
other=$!
laptop() { nsenter --net="/proc/$other/ns/net" "$@"; }
apart() { [[ $(readlink "/proc/$other/ns/net") != "$(readlink /proc/1/ns/net)" ]]; }
soon apart
ip link set lo up
ip link add air type veth peer name air netns "$other"
ip address add 10.42.0.1/24 dev air
ip link set air up
laptop ip address add 10.42.0.2/24 dev air
laptop ip link set air up
mkdir -p /run/dbus /run/samba
dbus-daemon --system --fork
avahi-daemon --daemonize --no-rlimits
smbd --daemon
named() { [[ $(laptop dig +short +time=1 -p 5353 @10.42.0.1 spreadwatch.local) == 10.42.0.1 ]]; }
soon named
passed "spreadwatch.local is answered"

system_calls() {
    local name
    for name in $(systemd-analyze syscall-filter "$1" | grep '^ *[@a-z_0-9-]*$' | tail -n +2); do
        if [[ $name == @* ]]; then system_calls "$name"; else printf '?%s,' "$name"; fi
    done
}
allowed=$(system_calls @system-service)
python3 -uc 'import socket
systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
systemd.bind("\0notify")
while True: print(systemd.recv(999).decode())' >/tmp/notified &

# As under ProtectSystem=strict, only the unit's own folders can be written.
mount --make-shared /
install -d -o spreadwatch /run/spreadwatch
start() {
    # shellcheck disable=SC2016
    NOTIFY_SOCKET=@notify WATCHDOG_USEC=120000000 unshare --mount --propagation slave bash -ec '
        for own in /var/lib/spreadwatch /var/cache/spreadwatch /media/spreadwatch; do mount --rbind $own $own; done
        mount -t tmpfs tmpfs /tmp
        mount -o remount,bind,ro /
        exec setpriv --reuid spreadwatch --regid spreadwatch --init-groups --no-new-privs \
            strace -DfqqAo /run/spreadwatch/forbidden --seccomp-bpf -e signal=none -e "trace=!$1" spreadwatch-pi serve
    ' - "${allowed%,}" &>>/tmp/daemon.log &
    daemon=$!
    soon spreadwatch-pi status
    runuser -u spreadwatch spreadwatch-pi started
}
smb() { laptop smbclient //10.42.0.1/spreadwatch -U "spreadwatch%$SHARE_PASSWORD" -c "$1"; }
page() { laptop curl -sSf --resolve spreadwatch.local:8750:10.42.0.1 "http://spreadwatch.local:8750/$1" "${@:2}"; }
logged() { page api/report.html -o /tmp/report && grep -q "$1" /tmp/report; }

compiled >/tmp/compiled
start
page '' -o /dev/null
if laptop smbclient //10.42.0.1/spreadwatch -N -c ls &>/dev/null; then false; fi
smb 'cd records; lcd /kit/files; put 000004-1.dat shot.dat; put 000006-2.dat next.dat; put 000010-line.csv line.csv'
soon logged shot.dat
soon logged line.csv
page api/report.pdf -o /dev/null
passed "files saved to the share reach the page, which answers to its name"
compiled | diff /tmp/compiled -
passed "nothing was left to compile"

soon grep -q READY=1 /tmp/notified
soon grep -q WATCHDOG=1 /tmp/notified
passed "it reports that it is ready, and feeds the watchdog"

/opt/spreadwatch/stick.sh mount "$stick"
mirrored() { cmp /kit/files/000004-1.dat /media/spreadwatch/stick/spreadwatch/day-001-*/files/*shot.dat; }
soon mirrored
/opt/spreadwatch/stick.sh mount "$stick" | grep 'in use' >/dev/null
/opt/spreadwatch/stick.sh unmount "$stick"
passed "a stick that comes later gets the second copy, and a disk in use is left alone"

code=$(spreadwatch-pi card | sed -n 's/^Code: *\([0-9]*\).*/\1/p')
token=$(page api/pair --json "{\"code\": \"$code\", \"name\": \"Tablet\"}" | cut -d '"' -f 4)
passed "the code on the card pairs a tablet"

smb 'mkdir "New day"'
kill "$daemon"
wait "$daemon"
start
[[ $(page api/lines) == '{"current":"day-002-'* ]]
[[ -e $(echo $share/earlier/day-001-*/shot.dat) && ! $(ls $share/records) ]]
[[ $(page api/pairing -H "Authorization: Bearer $token") == *'"name":"Tablet"'* ]]
passed "a new day puts the records away, and the tablet stays paired"
[[ ! $(ls /media/spreadwatch/stick) ]]
if grep -v '???' /run/spreadwatch/forbidden; then false; fi
passed "it made no system call that the unit forbids"
spreadwatch-pi doctor || (($? == 1)) # it may find fault with this machine
