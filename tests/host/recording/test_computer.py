import os
import subprocess
import sys
import venv
from datetime import datetime
from pathlib import Path

import pytest

import zafu
from zafu.live.check import isolation_finding
from zafu.recording import computer
from zafu.sources.libraries import lsl_library

NOW = datetime(2027, 3, 1)
# As on Windows. pyserial has code of its own for that, so it is let in first.
WITHOUT_POSIX = """
import os, signal, sys, serial.tools.list_ports, serial.urlhandler.protocol_socket
sys.modules.update(dict.fromkeys(("fcntl", "termios", "tty", "pty", "pwd", "grp", "resource")))
del os.openpty, os.fork, os.getuid, signal.SIGHUP, signal.SIGKILL
"""


@pytest.fixture
def system(tmp_path, monkeypatch):
    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    monkeypatch.setattr(computer, "_ROOT", tmp_path)
    monkeypatch.setattr(computer, "_is_synchronised", lambda: False)
    monkeypatch.setenv("HOME", str(tmp_path))
    return write


def test_a_folder_in_ram_is_found_under_an_overlay_too(system):
    mounts = (
        "/dev/sda2 / ext4 rw 0 0\ntmpfs /run tmpfs rw 0 0\n/dev/sdb1 /run/a\\040b vfat rw 0 0\n"
    )
    system("proc/self/mounts", mounts)
    found = [bool(computer.ram_warning(Path(p))) for p in ("/run/zafu/s", "/runs", "/run/a b/s")]
    assert found == [True, False, False]
    system("proc/self/mounts", mounts + "overlayroot / overlay rw,upperdir=/run/upper 0 0\n")
    assert "lost when the power" in computer.ram_warning(Path("/home/pi"))


def test_a_pi_s_plausible_time_needs_a_clock_or_a_person_behind_it(system):
    assert computer.clock_is_trusted(NOW)
    system("proc/device-tree/model", "Raspberry Pi 4 Model B")
    system("proc/sys/kernel/random/boot_id", "one")
    assert not computer.clock_is_trusted(NOW)
    computer.vouch_for_clock()
    assert computer.clock_is_trusted(NOW)
    system("proc/sys/kernel/random/boot_id", "two")
    assert not computer.clock_is_trusted(NOW)
    system("sys/class/rtc/rtc0/since_epoch", f"{NOW.timestamp():.0f}\n")
    assert computer.clock_is_trusted(NOW)


def test_a_missing_liblsl_is_not_blamed_on_the_extra(tmp_path, monkeypatch):
    (tmp_path / "pylsl.py").write_text("raise RuntimeError('LSL binary library file not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pylsl", raising=False)
    with pytest.raises(zafu.ZafuError, match="PYLSL_LIB"):
        lsl_library("--lsl")


def test_recording_and_recovery_need_no_posix_module(tmp_path, monkeypatch, zafu_command):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    folder = tmp_path / "s"
    zafu_command("record", "--simulate", "--fast", "--duration", 5, "--out", folder)
    (folder / "eeg.bdf").unlink()
    assert "0 samples lost" in zafu_command("recover", folder).stdout
    command = [sys.executable, "-m", "zafu", "serve", "--simulate", "--http-port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as server:
        line = server.stdout.readline()
        server.terminate()
    assert line.startswith(b"Open http://127.0.0.1")


def test_the_pi_s_own_header_modules_are_lent_without_its_other_packages(tmp_path):
    (tmp_path / "system" / "RPi").mkdir(parents=True)
    for name in ("RPi/__init__", "RPi/GPIO", "lgpio", "_lgpio", "spidev", "numpy"):
        (tmp_path / "system" / f"{name}.py").touch()
    venv.create(tmp_path / "venv", symlinks=True)
    python, script = tmp_path / "venv/bin/python", Path(__file__).parents[3] / "tools/pi.sh"
    settings = os.environ | {"SYSTEM_PYTHON": str(python), "PYTHONPATH": str(tmp_path / "system")}
    for _ in range(2):
        subprocess.run([script, "header", python], env=settings, check=True)
    imports = ("import RPi.GPIO, lgpio, _lgpio, spidev", "import numpy")
    runs = [subprocess.run([python, "-I", "-c", line], capture_output=True) for line in imports]
    assert [run.returncode for run in runs] == [0, 1]


def test_a_charger_a_cable_and_a_monitor_are_warned_of_but_not_wifi_or_a_laptops_panel(system):
    assert not isolation_finding().tested
    for link in ("wlan0", "eth0"):
        for name in ("device", "type"):
            system(f"sys/class/net/{link}/{name}", "1\n")
    for name in ("net/wlan0/wireless", "net/wlan0/carrier", "net/lo/carrier"):
        system(f"sys/class/{name}", "1\n")
    system("sys/class/power_supply/AC/online", "0\n")
    system("sys/class/drm/card0-eDP-1/status", "connected\n")
    system("sys/class/drm/card0-HDMI-A-1/status", "disconnected\n")
    assert not isolation_finding().cure
    system("sys/class/power_supply/AC/online", "1\n")
    system("sys/class/net/eth0/carrier", "1\n")
    system("sys/class/drm/card0-HDMI-A-1/status", "connected\n")
    assert computer.ties_to_mains() == ["a charger", "a network cable", "a monitor"]
    assert isolation_finding().warning
