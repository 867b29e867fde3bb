#!/usr/bin/env bash
# Makes a Raspberry Pi, or any Debian machine, a field unit. Run it again to upgrade or to mend.
set -euo pipefail
shopt -s nullglob
umask 022
here=$(cd "$(dirname "$0")" && pwd)
venv=/opt/spreadwatch/venv
settings=/etc/spreadwatch/unit.conf
secrets=/etc/spreadwatch/secrets

usage() {
    cat <<'USAGE'
sudo bash install.sh [OPTIONS]
  --offline FOLDER   use no network: take the wheels, and any .deb files, from this folder
  --name NAME        answer to NAME.local (spreadwatch)
  --hotspot yes|no   make a Wi-Fi network of its own (yes)
  --country CODE     the Wi-Fi country, such as DE; a Pi's radio is off until it has one
The name, the hotspot choice, the passwords and all days are kept from one run to the next.
USAGE
}

fail() {
    echo "$1" >&2
    exit 2
}

read_options() {
    NAME=spreadwatch HOTSPOT=yes PORT=8750 UNIT='' offline='' country=''
    # shellcheck source=/dev/null
    [[ ! -r $settings ]] || . "$settings"
    while (($#)); do
        case $1 in
        --help) usage && exit ;;
        --offline) offline=${2:-} ;;
        --name) NAME=${2:-} ;;
        --hotspot) HOTSPOT=${2:-} ;;
        --country) country=${2:-} ;;
        *) fail "There is no option $1. See --help." ;;
        esac
        [[ ${2:-} ]] || fail "$1 needs a value."
        shift 2
    done
    local LC_ALL=C
    [[ $NAME =~ ^[a-z]([a-z0-9-]{0,24}[a-z0-9])?$ ]] ||
        fail "The name $NAME must be up to 26 small letters, digits and hyphens, from a letter."
    [[ $HOTSPOT =~ ^(yes|no)$ ]] || fail "--hotspot takes yes or no."
    [[ $country =~ ^([A-Z]{2})?$ ]] || fail "--country takes two capitals, such as DE."
    if [[ $offline ]]; then
        local own=("$offline"/spreadwatch-*.whl)
        ((${#own[@]} == 1)) || fail "$offline must hold one wheel of Spreadwatch. Fill it with deploy/wheels.py."
        offline=$(realpath "$offline") source=$(realpath "${own[0]}")
    else
        source=$(dirname "$here")
        [[ -e $source/pyproject.toml ]] || fail "This is no checkout. Name the wheels' folder with --offline."
    fi
}

check_the_machine() {
    ((EUID == 0)) || fail "Run it with sudo."
    command -v apt-get >/dev/null || fail "This needs Raspberry Pi OS, or Debian."
    [[ $(getconf LONG_BIT) == 64 ]] || fail "This system is 32-bit. Use the 64-bit Raspberry Pi OS."
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "This needs Python 3.11 or later, as in bookworm."
}

missing_packages() {
    local package
    while read -r package; do
        [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            printf '%s ' "$package"
    done <"$here/packages.txt"
}

install_packages() {
    local missing apt=(apt-get install --yes -qq --no-install-recommends --no-remove)
    read -ra missing <<<"$(missing_packages)"
    ((${#missing[@]})) || return 0
    export DEBIAN_FRONTEND=noninteractive
    if [[ ! $offline ]]; then
        apt-get update -qq
        "${apt[@]}" "${missing[@]}"
        return
    fi
    local debs=("$offline"/*.deb)
    ((${#debs[@]} == 0)) || "${apt[@]}" -o Dir::Etc::SourceList=/dev/null \
        -o Dir::Etc::SourceParts=/dev/null "${debs[@]}"
    [[ ! $(missing_packages) ]] || fail "These Debian packages are missing: $(missing_packages)
Install them with apt-get while there is a network, or put their .deb files in $offline."
}

install_program() {
    local pip=("$venv/bin/python" -m pip install --quiet --disable-pip-version-check --only-binary :all:)
    [[ ! $offline ]] || pip+=(--no-index --find-links "$offline")
    # After an upgrade of the system's Python, the old environment finds nothing.
    "$venv/bin/python" -m pip --version &>/dev/null || python3 -m venv --clear "$venv"
    "${pip[@]}" --dry-run "$source" ||
        fail "The wheels do not suit this machine ($(uname -m), $(python3 -V)). The program is as it was."
    if systemd_runs && systemctl is-enabled --quiet spreadwatch.service 2>/dev/null; then
        systemctl stop spreadwatch.service
    fi
    # pip would keep another build of the same version.
    "${pip[@]}" --force-reinstall --no-deps "$source"
    "${pip[@]}" "$source"
    install -m 755 "$here/stick.sh" /opt/spreadwatch
    install -m 644 "$here/warm.py" /opt/spreadwatch
    install -m 755 "$here/spreadwatch-pi" /usr/local/bin
}

# Groups of four, without the characters that look alike: 5 bits each, nearly.
random_groups() {
    python3 -c 'import secrets, sys
group = lambda: "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4))
print("-".join(group() for _ in range(int(sys.argv[1]))))' "$1"
}

# Whole or not at all, and never readable by others on the way.
put() {
    (umask 077 && cat >"$2.new~")
    chmod "$1" "$2.new~"
    sync "$2.new~"
    mv "$2.new~" "$2"
}

make_the_unit_its_own() {
    getent passwd spreadwatch >/dev/null ||
        useradd --system --user-group --home-dir /nonexistent --shell /usr/sbin/nologin spreadwatch
    usermod --append --groups dialout spreadwatch
    install -d /etc/spreadwatch /media/spreadwatch/stick
    install -d -o spreadwatch -g spreadwatch /var/lib/spreadwatch /var/cache/spreadwatch
    runuser -u spreadwatch -- mkdir -p /var/lib/spreadwatch/{sessions,share/records}
    UNIT=${UNIT:-$(random_groups 1)}
    printf '%s\n' "NAME=$NAME" "HOTSPOT=$HOTSPOT" "PORT=$PORT" "UNIT=$UNIT" | put 644 "$settings"
    [[ -s $secrets ]] || printf '%s\n' "PASSPHRASE=$(random_groups 3)" \
        "SHARE_PASSWORD=$(random_groups 3)" "HOTSPOT_UUID=$(</proc/sys/kernel/random/uuid)" | put 600 "$secrets"
    # shellcheck source=/dev/null
    . "$secrets"
    local code=/etc/spreadwatch/card-code
    [[ -s $code ]] || python3 -c 'import secrets; print(f"{secrets.randbelow(10**8):08}")' | put 640 "$code"
    chgrp spreadwatch "$code"
    local survey=/var/lib/spreadwatch/share/survey.toml
    [[ -e $survey ]] || /usr/local/bin/spreadwatch-pi run init "$survey" >/dev/null
}

set_up_hotspot() {
    local profile=/etc/NetworkManager/system-connections/spreadwatch-hotspot.nmconnection text
    if [[ $HOTSPOT == no ]]; then
        rm -f "$profile"
        return
    fi
    text=$(<"$here/hotspot.nmconnection")
    text=${text/@UUID@/"$HOTSPOT_UUID"}
    text=${text/@SSID@/"$NAME-$UNIT"}
    put 600 "$profile" <<<"${text/@PASSPHRASE@/"$PASSPHRASE"}"
    if ! command -v raspi-config >/dev/null; then
        [[ ! $country ]] || echo "This is no Pi: set the Wi-Fi country in the system's own way." >&2
    elif [[ $country ]]; then
        raspi-config nonint do_wifi_country "$country"
    elif ! raspi-config nonint get_wifi_country &>/dev/null; then
        echo "No Wi-Fi country is set, so the radio may stay off. Run this again with --country." >&2
    fi
}

set_up_name_and_share() {
    sed -i -e '/^host-name=/d' -e "/^\[server\]/a host-name=$NAME" /etc/avahi/avahi-daemon.conf
    local include='include = /etc/samba/spreadwatch.conf'
    install -m 644 "$here/share.conf" /etc/samba/spreadwatch.conf
    grep -qxF "$include" /etc/samba/smb.conf || printf '\n%s\n' "$include" >>/etc/samba/smb.conf
    printf '%s\n' "$SHARE_PASSWORD" "$SHARE_PASSWORD" | smbpasswd -s -a spreadwatch >/dev/null
}

systemd_runs() { [[ -d /run/systemd/system ]] && ! systemd-detect-virt --quiet --chroot; }

set_up_services() {
    install -m 644 "$here"/systemd/* /etc/systemd/system
    install -D -m 644 -t /etc/udev/rules.d "$here"/udev/*
    local units=(avahi-daemon.service smbd.service spreadwatch.service spreadwatch-{new-day,shutdown}.path)
    systemctl --quiet enable NetworkManager.service "${units[@]}"
    sync --file-system "$venv"
    systemd_runs || return 0
    systemctl daemon-reload
    udevadm control --reload
    systemctl restart "${units[@]}" || fail "A service did not start. See why with: journalctl -u spreadwatch"
}

read_options "$@"
check_the_machine
cd /
echo "Installing Debian's packages..."
install_packages
echo "Installing Spreadwatch..."
install_program
make_the_unit_its_own
echo "Compiling, so that the first shot need not wait..."
/usr/local/bin/spreadwatch-pi warm
set_up_hotspot
set_up_name_and_share
set_up_services
echo
/usr/local/bin/spreadwatch-pi card
# Starting the hotspot now would cut off whoever is installing over Wi-Fi.
echo "Write these on the unit's lid. Then restart it, with: sudo reboot"
