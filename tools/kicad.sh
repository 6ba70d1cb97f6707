#!/bin/sh
# Install KiCad 9 from Debian, if it is missing and that can be done without asking.
has_kicad() {
    [ "$(kicad-cli version 2>/dev/null | cut -d. -f1)" -ge 9 ] 2>/dev/null &&
        [ -d /usr/share/kicad/symbols ]
}
has_kicad && exit 0
if [ "$(id -u)" = 0 ]; then as_root=; else as_root="sudo -n"; fi
suite=
if grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
    # Debian 12 has it only among its backports, which come from the same mirror as the rest.
    suite="-t bookworm-backports"
    if ! grep -rqs bookworm-backports /etc/apt/sources.list /etc/apt/sources.list.d; then
        mirror=$(apt-get update --print-uris |
            sed -n "s|^'\(.*/debian\)/dists/bookworm/InRelease.*|\1|p" | head -n 1)
        keys=/usr/share/keyrings/debian-archive-keyring.gpg
        [ -n "$mirror" ] && echo "deb [signed-by=$keys] $mirror bookworm-backports main" |
            $as_root tee /etc/apt/sources.list.d/bookworm-backports.list
    fi
fi
command -v apt-get >/dev/null && $as_root apt-get update -qq &&
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        $suite kicad kicad-footprints kicad-symbols >/dev/null
has_kicad && exit 0
echo "KiCad 9 or its symbols are missing. Install both, so that kicad-cli is on the PATH." >&2
exit 1
