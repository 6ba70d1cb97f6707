"""What this computer can be trusted with: keeping a folder, telling the time, staying on."""

import contextlib
import os
import re
import subprocess
import time
from datetime import datetime, timedelta
from pathlib import Path

from zafu.errors import ZafuError
from zafu.settings import require

_ROOT = Path("/")
_EARLIEST = datetime(2026, 12, 1)
_IN_RAM = ("tmpfs", "ramfs", "devtmpfs")
POWER_OFF = ("/usr/bin/systemctl", "poweroff")
UNDER_VOLTAGE = "The Pi's supply is too low. Change its battery or its cable soon."


class WallClock:
    """This computer's time or, while that cannot be trusted, one that it was told."""

    def __init__(self) -> None:
        self._told: tuple[datetime, float] | None = None

    def tell(self, now: datetime) -> None:
        """Take the time, with its zone. The system's own clock is left alone."""
        require(_EARLIEST.year <= now.year < 2085, "That year", now.year, "the present one")
        self._told = (now, time.monotonic())

    def read(self) -> tuple[datetime, str | None]:
        """Return the time, and whose it is: ``computer``, ``phone``, or None if it may be wrong."""
        if clock_is_trusted():
            return datetime.now().astimezone(), "computer"
        if self._told is None:
            return datetime.now().astimezone(), None
        return self._told[0] + timedelta(seconds=time.monotonic() - self._told[1]), "phone"


def is_pi() -> bool:
    """Return whether this is a Raspberry Pi."""
    return "Raspberry Pi" in _system("proc/device-tree/model")


def under_voltage() -> bool:
    """Return whether a Pi's supply has dipped in the last two seconds."""
    return any(
        _system(f"{monitor}/name").strip() == "rpi_volt"
        and _system(f"{monitor}/in0_lcrit_alarm").strip() == "1"
        for monitor in _ROOT.glob("sys/class/hwmon/*")
    )


def ties_to_mains() -> list[str] | None:
    """Return what may join this computer to the mains or to earth. Only Linux tells."""
    if not (_ROOT / "sys/class").is_dir():
        return None
    ties = {
        "a charger": any(
            _system(f"{supply}/online").strip() == "1"
            for supply in _ROOT.glob("sys/class/power_supply/*")
            if _system(f"{supply}/scope").strip() != "Device"  # a wireless mouse, say
        ),
        "a network cable": any(
            _system(f"{link}/carrier").strip() == "1" and _system(f"{link}/type").strip() == "1"
            for link in _ROOT.glob("sys/class/net/*")
            if (link / "device").exists() and not (link / "wireless").exists()
        ),
        "a monitor": any(
            _system(f"{socket}/status").strip() == "connected"
            for socket in _ROOT.glob("sys/class/drm/*")
            if re.search("-(HDMI|DP|DVI|VGA)-", socket.name)  # and not a laptop's own panel
        ),
    }
    return [name for name, seen in ties.items() if seen]


def power_off() -> None:
    """Shut a Pi down. Any other computer is someone's own, and is left running."""
    if not is_pi():
        raise ZafuError("Only a Raspberry Pi is shut down from here. All sessions are saved.")
    os.sync()
    try:
        subprocess.run(["sudo", "-n", *POWER_OFF], capture_output=True, timeout=20, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise ZafuError("Zafu may not shut this Pi down. Run make install-pi again.") from error


def ram_warning(folder: Path) -> str | None:
    """Return a warning if the folder will not outlast the power. Only Linux tells."""
    mounts = [line.split() for line in _system("proc/self/mounts").splitlines()]
    mount = _mount_of(folder.resolve(), mounts)
    if mount and (upper := re.search("upperdir=([^,]+)", mount[3])):  # a read-only Pi's overlay
        mount = _mount_of(Path(upper[1]), mounts)
    if not mount or not (mount[2] in _IN_RAM or mount[0].startswith("/dev/zram")):
        return None
    return (
        f"{folder.resolve()} is in RAM, so all in it is lost when the power goes off. Choose a"
        " folder on a disk."
    )


def clock_is_trusted(now: datetime | None = None) -> bool:
    """Return whether the time can be believed.

    A Pi without a clock of its own starts from when it was switched off, which looks plausible.
    """
    now = now or datetime.now()
    if now < _EARLIEST:
        return False
    if not is_pi():
        return True
    kept = _system("sys/class/rtc/rtc0/since_epoch").strip()
    has_battery = _system("sys/class/rtc/rtc0/battery_voltage").strip() != "0"
    if kept.isdigit() and has_battery and abs(int(kept) - now.timestamp()) < 5:
        return True
    with contextlib.suppress(OSError):
        if _vouched_path().read_text() == _boot():
            return True
    return _is_synchronised()


def vouch_for_clock() -> None:
    """Take a person's word for the time, until the next boot."""
    _vouched_path().parent.mkdir(parents=True, exist_ok=True)
    _vouched_path().write_text(_boot())


def _is_synchronised() -> bool:
    command = ["timedatectl", "show", "--property=NTPSynchronized", "--value"]
    try:
        return subprocess.run(command, capture_output=True, timeout=3).stdout.strip() == b"yes"
    except (OSError, subprocess.TimeoutExpired):
        return False


def _vouched_path() -> Path:
    return Path.home() / ".cache" / "zafu" / "clock-vouched"


def _boot() -> str:
    return _system("proc/sys/kernel/random/boot_id")


def _mount_of(path: Path, mounts: list[list[str]]) -> list[str] | None:
    above = [m for m in mounts if path.is_relative_to(m[1].replace("\\040", " "))]
    return max(reversed(above), key=lambda mount: len(mount[1]), default=None)


def _system(name: str) -> str:
    try:
        return (_ROOT / name).read_text(errors="replace")
    except OSError:
        return ""
