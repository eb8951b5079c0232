"""setup and doctor."""
import os
import subprocess
from pathlib import Path

import pytest

from support.osc import Controller
from support.pipewire import HEADSET_LINKS, configure
from support.program import ASAN, PLAIN, config_path, hearthru, refusal, wait_until, write


@pytest.fixture
def desk(pipewire):
    pipewire.add("speakers", node_description="Built-in Audio")
    pipewire.add("laptop-mic", "Source/Virtual", node_description="Built-in Audio")
    pipewire.add("bluez_output.1", node_description="Wireless Headset")
    pipewire.add("bluez_input.1", "Source/Virtual", node_description="Wireless Headset")
    return pipewire


def test_it_never_proposes_the_built_in_card_or_bluetooth(desk):
    result = hearthru("setup", "--yes", status=1)
    assert "Wireless Headset: 2 in, 2 out, Bluetooth" in result.stdout
    assert "no device is surely the headset" in result.stderr and not config_path().exists()
    assert "no device with a microphone matches" in refusal("setup", "--yes", "--device", "USB")


def test_unattended_it_writes_the_config_and_the_rule_and_enables_the_service(
        desk, start_daemon, monkeypatch):
    write("bin/systemctl", '#!/bin/sh\necho "$@" > systemctl-was-told').chmod(0o755)
    monkeypatch.setenv("PATH", f"{os.path.abspath('bin')}:{os.environ['PATH']}")
    text = '# mine\nlink: {\n  mic_l = "old"; // left\n};\nmute = false; /* end */\n'
    write(config_path(), text)
    desk.plug_in()
    hearthru("setup", "--yes", "--rule", "--enable")
    assert config_path().read_text().startswith(text.replace("old", HEADSET_LINKS["mic_l"]))
    assert Path("systemctl-was-told").read_text() == "--user enable --now hearthru.service\n"
    rule, = config_path().parents[1].glob("wireplumber/*/51-hearthru.*")
    assert "usb-ears" in rule.read_text() and "period-size" in rule.read_text()
    daemon = start_daemon().wait_until_running()
    assert len(desk.device_links()) == 4 and daemon.get("headset.trim") == "-30"
    desk.manager.stop()
    desk.start_manager()  # which a mistake in the rule would stop
    assert "hearthru" not in desk.manager.log


def test_guided_it_starts_quiet_and_keeps_the_level_that_the_user_raises(desk, background):
    desk.plug_in()
    setup = background(ASAN, "setup", stdin=subprocess.PIPE)
    for question, answer in [("microphones? Enter takes", ""), ("earpieces?", ""),
                             ("-30 dB:", "+++"), ("-21 dB:", "-"), ("-24 dB:", ""), ("rule", "n"),
                             ("latency now", ""), ("every login", "no")]:
        setup.wait_for(question)
        if "dB" in question:
            wait_until(lambda: len(desk.device_links()) == 4)
            assert hearthru("ctl", "get", "headset.trim").stdout.strip() == question.split()[0]
        setup.process.stdin.write(answer.encode() + b"\n")
        setup.process.stdin.flush()
    setup.finish()
    assert "trim = -24;  # dB" in config_path().read_text()
    assert "no daemon" in refusal("ctl", "status")


def test_it_works_on_jack_and_offers_the_measurement(jack, background):
    hearthru("setup", "--yes", "--device", "system", "--trim", -6)
    assert 'out_r = "system:playback_2"' in config_path().read_text()
    assert "is silent" in refusal("setup", "--yes", "--device", "1", "--measure")
    assert "trim = -6;" in config_path().read_text()


def diagnosis(*flags):
    lines = hearthru("doctor", *flags, status=None).stdout.splitlines()
    problems = [at for at, line in enumerate(lines) if line.startswith("PROBLEM")]
    assert all("Remedy: " in lines[at + 1] for at in problems)
    return {topic: "\n".join(lines[at] for at in problems if lines[at].split()[1] == topic)
            for topic in (line.split()[1] for line in lines if not line.startswith(" "))}


def test_doctor_with_nothing_running():
    write(config_path(), 'mute = 3; headset.profile = "nowhere";')
    found = diagnosis()
    assert "mute is 3" in found["config"] and "no such profile" in found["profile"]
    assert "not running" in found["server"] and "no daemon" in found["daemon"]
    hearthru("doctor", status=1)


def test_doctor_finds_each_problem_and_no_other(desk, start_daemon):
    configure()
    daemon = start_daemon(build=PLAIN)
    wait_until(lambda: "no port" in daemon.problems())
    found = diagnosis()
    assert "no port usb-mic" in found["devices"] and "waiting for the headset" in found["links"]

    desk.plug_in()
    audio = daemon.wait_until_running(period_frames=64).status()["audio"]
    found = diagnosis()
    assert not any(found[topic] for topic in ("config", "profile", "server", "devices", "links",
                                              "period", "ports")) and "xruns" in found
    policy = os.sched_getscheduler(audio["thread"]) & ~os.SCHED_RESET_ON_FORK
    assert getattr(os, audio["policy"]) == policy
    os.sched_setscheduler(audio["thread"], os.SCHED_OTHER | os.SCHED_RESET_ON_FORK,
                          os.sched_param(0))

    taken = Controller()
    desk.set("clock.force-quantum", 1024)
    daemon.ctl("set", "osc.listen", taken.port)
    configure({**HEADSET_LINKS, "out_l": "bluez_output.1:playback_FL"})
    wait_until(lambda: ("hearthru:out_l", "bluez_output.1:playback_FL") in desk.links())
    daemon.wait_until_running(period_frames=1024)
    found = diagnosis()
    assert "Bluetooth" in found["devices"] and "1024 frames" in found["period"]
    assert "SCHED_OTHER" in found["scheduling"] and "already in use" in found["ports"]
