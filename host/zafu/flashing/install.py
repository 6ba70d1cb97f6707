"""Finding a board, copying the image to it, and confirming that it runs."""

import contextlib
import os
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from zafu import __version__
from zafu.errors import ZafuError
from zafu.sources.amplifier import LinkError
from zafu.sources.kit import Kit
from zafu.sources.ports import kit_ports
from zafu_firmware import link

_LABEL = "RPI-RP2"
_PICO_2_LABEL = "RP2350"
_ROOT = Path("/")
_OWN_MOUNT = f"mnt/{_LABEL}"
_PICO_2 = "This is another kind of board, a Pico 2. Zafu needs the first Pico, with an RP2040."
_MOUNTS = ("media/*/{}*", "media/{}*", "run/media/*/{}*", "Volumes/{}*", "mnt/{}*")
_BOOTSEL = "Unplug the Pico, hold its BOOTSEL button while plugging it in, and try again."


def install(
    image: bytes,
    *,
    drive: Path | None = None,
    port: str | None = None,
    wait_s: float = 20.0,
    say: Callable[[str], None] = lambda text: None,
) -> str:
    """Put the image on a board, and return the version that it then reports."""
    target = _ready_drive(drive)
    if target is None:
        if not (port or kit_ports()):
            if drive:
                raise ZafuError(f"{drive} is no folder, and no running kit was found. {_BOOTSEL}")
            raise ZafuError(f"No board was found. {_BOOTSEL} If its drive shows, give --drive.")
        say("Restarting the kit into its boot loader.")
        _enter_boot_loader(port)
        deadline = time.monotonic() + wait_s
        while (target := _ready_drive(drive)) is None:
            if time.monotonic() > deadline:
                raise ZafuError(f"The drive {_LABEL} did not appear. Mount it, and give --drive.")
            time.sleep(0.2)
    say(f"Copying the firmware to {target}.")
    try:
        _copy(image, target)
    finally:
        if drive is None and target == _ROOT / _OWN_MOUNT:  # or it would pass for a board later
            _run("sudo", "-n", "umount", "-l", str(target))
    return _confirmed_version(port, wait_s)


def _ready_drive(given: Path | None) -> Path | None:
    if given is None:
        return _found_drive()
    info = given / "INFO_UF2.TXT"
    if info.is_file() and _LABEL not in info.read_text(errors="replace"):
        if _PICO_2_LABEL in info.read_text(errors="replace"):
            raise ZafuError(_PICO_2)
        raise ZafuError(f"{given} belongs to another kind of board. Zafu needs an RP2040 Pico.")
    return given if given.is_dir() else None


def _found_drive() -> Path | None:
    device = _ROOT / "dev/disk/by-label" / _LABEL
    if device.exists() and not _mounted(_LABEL):  # a Pi without a desktop mounts nothing
        _run("udisksctl", "mount", "--no-user-interaction", "-b", str(device))
    if device.exists() and not _mounted(_LABEL):  # and udisks refuses whoever comes by SSH
        options = f"uid={os.getuid()},X-mount.mkdir"
        _run("sudo", "-n", "mount", "-o", options, str(device), str(_ROOT / _OWN_MOUNT))
    drives = _mounted(_LABEL)
    if not drives and (device.with_name(_PICO_2_LABEL).exists() or _mounted(_PICO_2_LABEL)):
        raise ZafuError(_PICO_2)
    if len(drives) > 1:
        raise ZafuError(f"Several boards are waiting: {', '.join(map(str, drives))}. Give --drive.")
    if not drives and device.exists():
        raise ZafuError(
            f"The board is waiting, but its drive is not mounted. Run: sudo mkdir -p /mnt/{_LABEL}"
            f" && sudo mount -o uid=$(id -u) {device} /mnt/{_LABEL}, and try again."
        )
    return drives[0] if drives else None


def _mounted(label: str) -> list[Path]:
    patterns = (f"{mount.format(label)}/INFO_UF2.TXT" for mount in _MOUNTS)
    return [info.parent for pattern in patterns for info in _ROOT.glob(pattern)]


def _run(*command: str) -> None:
    if shutil.which(command[0]):
        subprocess.run(command, capture_output=True, check=False)


def _enter_boot_loader(port: str | None) -> None:
    with contextlib.closing(Kit(port)) as kit:
        try:
            kit.open(any_version=True)
        except LinkError as error:
            raise ZafuError(
                f"No Zafu firmware answers on the port. {_BOOTSEL} A Pico 2 will not do."
            ) from error
        with contextlib.suppress(LinkError):  # it may be gone before its answer arrives
            kit.ask(link.BOOT_LOADER)


def _copy(image: bytes, drive: Path) -> None:
    try:
        with (drive / "zafu.uf2").open("wb", buffering=0) as file:
            rest = memoryview(image)
            while rest:
                rest = rest[file.write(rest) :]
            with contextlib.suppress(OSError):  # the board restarts on the last block
                os.fsync(file.fileno())
    except OSError as error:
        raise ZafuError(f"Cannot write to {drive}: {error.strerror}. {_BOOTSEL}") from error


def _confirmed_version(port: str | None, wait_s: float) -> str:
    deadline = time.monotonic() + wait_s
    while True:
        try:
            with Kit(port) as kit:
                version = kit.firmware
            break
        except ZafuError as error:  # a new port is busy or forbidden for a moment, too
            if time.monotonic() > deadline:
                raise ZafuError(
                    "The firmware was copied, but no kit has answered since. Plug the board in"
                    f" again and run: zafu check. ({error})"
                ) from error
            time.sleep(0.2)
    if version != __version__:
        raise ZafuError(f"The board runs firmware {version} and not {__version__}. {_BOOTSEL}")
    return version
