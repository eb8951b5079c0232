"""ctl, saving, and files that change under a running daemon."""
import os
import resource
import signal
import socket
import stat
import subprocess
import time
from pathlib import Path

import pytest

from support.program import (config_path, hearthru, parameters, refusal, socket_path, wait_until,
                             write, write_preset)


def save_in_place(path, text):
    write(path, text)


def save_by_rename(path, text):
    write(f"{path}.new", text).rename(path)


def save_after_moving_away(path, text):
    path.rename(f"{path}~")
    write(path, text)


def wait_for_gain(daemon, value):
    wait_until(lambda: daemon.get("hearthrough.gain") == str(value))


def test_ctl_gets_sets_and_shows(daemon):
    assert hearthru("ctl", "set", "hearthrough.gain", "-6").stdout == ""
    assert hearthru("ctl", "get", "hearthrough.gain").stdout == "-6\n"
    assert "the range is -60 to 12 dB" in refusal("ctl", "set", "hearthrough.gain", 13)
    assert daemon.status()["modified"]
    hearthru("ctl", "preset", write("here.cfg", 'extends = "concert";'))
    assert daemon.get("liveeq.band1.gain") == "18" and not daemon.status()["modified"]
    assert "waiting: no JACK server" in hearthru("ctl", "status").stdout


def test_ctl_works_in_a_runtime_folder_too_long_for_a_socket(start_daemon, monkeypatch):
    folder = Path("long" * 30).resolve()
    folder.mkdir(mode=0o700)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(folder))
    assert start_daemon({"source1.gain": -7}).get("source1.gain") == "-7"
    assert socket_path().is_socket()


def test_the_status_has_a_line_for_each_rule(daemon):
    daemon.ctl("preset", write("ruled.cfg", """rules = (
        { name = "calm"; when = "var.talk < 1"; lower = { send.gain = -3; }; },
        { name = "talk"; when = "var.talk > 0"; lower = { send.gain = -6; }; });"""))
    calm, talk = (rule["why"] for rule in daemon.status()["rules"])
    assert [line.split(None, 1)[1] for line in daemon.ctl("status").splitlines()
            if line.startswith("rule")] == [f"calm: holds: {calm}", f"talk: does not hold: {talk}"]


def test_ctl_says_when_no_daemon_runs(daemon):
    assert "no daemon named other is running" in refusal("ctl", "--name", "other", "status")


def test_only_this_user_can_open_the_socket(daemon):
    for path in (socket_path(), socket_path().parent):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0


def test_a_second_daemon_is_refused_but_a_killed_one_leaves_no_obstacle(start_daemon):
    first = start_daemon()
    assert "already running" in refusal("run", "--osc", "off")
    assert first.get("mute") == "false"
    first.stop(signal.SIGKILL)
    assert start_daemon().get("mute") == "false"


def test_idle_and_garbled_clients_do_not_block_ctl(daemon):
    clients = [socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) for _ in range(100)]
    for client in clients:
        client.connect(str(socket_path()))
    for client, request in zip(clients[::-1], [b"\xff" * 70000, b"\0" * 9, b"get", b"get\0\xff\0"]):
        client.send(request)
        assert b"error" in client.recv(65536)
    assert daemon.get("mute") == "false"


def test_it_ignores_standard_input(start_daemon):
    daemon = start_daemon(stdin=subprocess.PIPE)
    daemon.process.stdin.write(b"q\n")
    daemon.process.stdin.close()
    assert daemon.get("mute") == "false"


def test_a_saved_preset_gives_back_every_value_and_keeps_the_previous_file(daemon):
    old = write_preset("mine", "# my notes\n")
    wanted = {row["name"]: f"{0.75 * row['lowest'] + 0.25 * row['highest']:.7g}"
              for row in parameters()[::3]
              if row["type"] == "number" and row["access"] in ("anyone", "guard")}
    for key, value in wanted.items():
        daemon.ctl("set", key, value)
    daemon.ctl("save", "mine")
    daemon.ctl("preset", "concert")
    daemon.ctl("preset", "mine")
    assert {key: daemon.get(key) for key in wanted} == wanted
    assert Path(f"{old}.bak").read_text() == "# my notes\n"


def test_a_save_that_fails_leaves_the_file_as_it_was(daemon):
    old = write_preset("mine", "mute = false;\n")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (500, 500))
    assert "cannot write it" in daemon.ctl("save", "mine", status=1)
    assert old.read_text() == "mute = false;\n" and not list(old.parent.glob(".*"))


@pytest.mark.parametrize("save", [save_in_place, save_by_rename, save_after_moving_away])
def test_edits_are_taken_up_however_they_are_saved(start_daemon, save):
    files = [write(config_path(), ""), write_preset("base", ""),
             write_preset("mine", 'extends = "base";')]
    daemon = start_daemon({}, "--preset", "mine")
    for number, path in enumerate(files, 1):
        for gain in (-number, -10 * number):
            save(path, f"hearthrough.gain = {gain};")
            wait_for_gain(daemon, gain)


def test_a_config_that_appears_later_or_behind_a_link_is_taken_up(daemon):
    target = write("dotfiles/hearthru.cfg", "hearthrough.gain = -1;").resolve()
    config_path().parent.mkdir()
    config_path().symlink_to(target)
    wait_for_gain(daemon, -1)
    save_by_rename(target, "hearthrough.gain = -2;")
    wait_for_gain(daemon, -2)


def test_a_preset_that_was_loaded_later_is_watched_too(daemon):
    path = write_preset("mine", "")
    daemon.ctl("preset", "mine")
    write(path, "hearthrough.gain = -4;")
    wait_for_gain(daemon, -4)


def test_a_half_written_file_is_not_read(start_daemon):
    path = write(config_path(), "hearthrough.gain = -30;")
    controller = start_daemon().controller()
    controller.ask("/mute")
    with open(path, "w") as file:
        time.sleep(0.1)
        file.write("hearthrough.gain = -31;")
    assert controller.expect("/hearthrough/gain") == [-31]


@pytest.mark.parametrize("spoil, cause", [
    (lambda path: write(path, "hearthrough.gain = 5; liveeq.band1.gain = 40;"), "mine.cfg:1"),
    (lambda path: write(path, "/* hearthrough.gain = 5;"), "never closed"),
    (lambda path: (path.unlink(), os.mkfifo(path)), "FIFO"),
    (lambda path: path.unlink(), "no preset is named")])
def test_a_spoilt_file_keeps_the_last_good_settings(start_daemon, spoil, cause):
    path = write_preset("mine", "hearthrough.gain = -9;")
    daemon = start_daemon({}, "--preset", "mine")
    spoil(path)
    wait_until(lambda: cause in daemon.problems())
    assert cause in daemon.log and daemon.get("hearthrough.gain") == "-9"
    save_by_rename(path, "hearthrough.gain = -8;")
    wait_for_gain(daemon, -8)
    assert cause not in daemon.problems()


def test_an_edit_beats_the_older_live_change_and_leaves_the_others(start_daemon):
    write(config_path(), "hearthrough.gain = -1; liveeq.band1.gain = 1;")
    daemon = start_daemon({"hearthrough.gain": -2, "liveeq.band1.gain": 2})
    write(config_path(), "hearthrough.gain = -3; liveeq.band1.gain = 1;")
    wait_for_gain(daemon, -3)
    assert daemon.get("liveeq.band1.gain") == "2"


def test_sighup_reloads_what_no_watch_can_see(start_daemon):
    os.link(write(config_path(), ""), "other-name")
    daemon = start_daemon()
    time.sleep(1)  # past the second look that follows the start
    write("other-name", "hearthrough.gain = -5;")
    daemon.process.send_signal(signal.SIGHUP)
    wait_for_gain(daemon, -5)
