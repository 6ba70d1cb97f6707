"""``make install-pi``: the service, the udev rule and the hotspot that make a Pi a hall kit."""

import argparse
import os
import re
import secrets
import sys
from pathlib import Path

from zafu.recording.computer import POWER_OFF, ram_warning
from zafu.sources.ports import USB_ID

UNIT_PATH = "etc/systemd/system/zafu.service"
RULE_PATH = "etc/udev/rules.d/70-zafu.rules"
SUDO_PATH = "etc/sudoers.d/zafu"
HOTSPOT_PATH = "etc/NetworkManager/system-connections/zafu-hotspot.nmconnection"
HOTSPOT_ADDRESS = "10.42.0.1"
_PATH_OPTIONS = ("--data", "--protocol")


def unit(user: str, arguments: list[str]) -> str:
    """Return the service's text."""
    command = " ".join(map(_quoted, [sys.executable, "-m", "zafu", "serve", "--panel", *arguments]))
    return f"""\
[Unit]
Description=Zafu hall kit
After=local-fs.target
StartLimitIntervalSec=0

[Service]
User={user}
SupplementaryGroups=audio dialout gpio spi
ExecStart={command}
Environment=PYTHONUNBUFFERED=1
# lgpio keeps a pipe in the working directory.
RuntimeDirectory=zafu
WorkingDirectory=/run/zafu
LimitNICE=-10
Restart=always
RestartSec=3
# Only the main process is told to stop; it then finishes the sitting, which takes a while.
KillMode=mixed
TimeoutStopSec=600

[Install]
WantedBy=multi-user.target
"""


def rule() -> str:
    """Return the udev rule's text."""
    match = f'ATTRS{{idVendor}}=="{USB_ID[0]:04x}", ATTRS{{idProduct}}=="{USB_ID[1]:04x}"'
    return (
        "# Zafu's kit. ModemManager would otherwise hold its port and write to it.\n"
        f'SUBSYSTEM=="tty", {match}, GROUP="dialout", MODE="0660", SYMLINK+="zafu",'
        ' ENV{ID_MM_DEVICE_IGNORE}="1"\n'
    )


def hotspot(password: str, *, join: bool = False) -> str:
    """Return NetworkManager's profile. It is read at the next boot, so no shell is cut.

    A Pi that is to ``join`` uses another's hotspot, as a hall's seats do.
    """
    shared = f"method=shared\naddress1={HOTSPOT_ADDRESS}/24"
    return f"""\
[connection]
id=zafu-hotspot
type=wifi
autoconnect=true
autoconnect-priority=100
autoconnect-retries=0

[wifi]
mode={"infrastructure" if join else "ap"}
band=bg
ssid=zafu
powersave=2

[wifi-security]
key-mgmt=wpa-psk
proto=rsn
pairwise=ccmp
group=ccmp
# Protected management frames are off, or a small Pi's hotspot may not start.
pmf=1
psk={password}

[ipv4]
{"method=auto" if join else shared}

[ipv6]
method=disabled
"""


def resolved(arguments: list[str], user: str) -> list[str]:
    """Return the arguments with whole paths, since the service runs in a folder that is in RAM."""
    words: list[str] = []
    for argument in arguments:
        option, equals, value = argument.partition("=")
        words += [option, value] if equals and option in _PATH_OPTIONS else [argument]
    if "--data" not in words:
        words += ["--data", "~/zafu-sessions"]
    for at, word in enumerate(words[1:], 1):
        path = os.path.expanduser(re.sub("^~(?=/|$)", f"~{user}", word))  # noqa: PTH111
        if words[at - 1] == "--data" or (words[at - 1] == "--protocol" and Path(path).is_file()):
            words[at] = str(Path(path).resolve())
    return words


def _write_hotspot(path: Path, join: str | None) -> None:
    """Write the profile, which only root may read. A phone's password stays valid."""
    known = re.search("^psk=(.+)$", path.read_text(), re.MULTILINE) if path.exists() else None
    password = join or (known[1] if known else secrets.token_hex(6))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(0o600)
    path.write_text(hotspot(password, join=bool(join)), encoding="utf-8")
    does = "joins" if join else "offers"
    print(f"From the next boot, the Pi {does} the Wi-Fi network zafu, password {password}")


def _write_sudo_rule(path: Path, user: str) -> None:
    """Let the service shut the Pi down, and do nothing else as root."""
    if not re.fullmatch(r"[a-z_][\w.-]*", user, re.ASCII):  # a rule that is wrong disables sudo
        print(f"WARNING: {user} is no plain name, so the page cannot shut down.", file=sys.stderr)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    path.write_text(f"{user} ALL=(root) NOPASSWD: {' '.join(POWER_OFF)}\n", encoding="utf-8")
    path.chmod(0o440)


def _quoted(word: str) -> str:
    """Return a word that systemd takes literally."""
    for special, plain in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("%", "%%"), ("$", "$$")):
        word = word.replace(special, plain)
    return f'"{word}"'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--root", type=Path, default=Path("/"))
    parser.add_argument("--user", required=True)
    parser.add_argument("--hotspot", action="store_true")
    parser.add_argument("--join", metavar="PASSWORD", help="Join a hall's hotspot instead")
    parser.add_argument("serve", nargs="*", help="Arguments for zafu serve, after --")
    options = parser.parse_args()
    if options.join is not None and not re.fullmatch(r"[!-\[\]-~]{8,63}", options.join):
        parser.error("--join takes the password that the hall's Pi printed.")
    serve = resolved(options.serve, options.user)
    data = Path([word for at, word in enumerate(serve[1:]) if serve[at] == "--data"][-1])
    print(f"Sessions go to {data}")
    if warning := ram_warning(data):
        print(f"WARNING: {warning}", file=sys.stderr)
    if options.hotspot or options.join:
        _write_hotspot(options.root / HOTSPOT_PATH, options.join)
    for name, text in ((UNIT_PATH, unit(options.user, serve)), (RULE_PATH, rule())):
        path = options.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        print(f"Wrote {path}")
    _write_sudo_rule(options.root / SUDO_PATH, options.user)


if __name__ == "__main__":
    main()
