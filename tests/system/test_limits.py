"""Each line of docs/reference/limits.md, with the program's memory and processor time capped."""
import contextlib
import json
import os
import select
import socket
import time

import numpy as np
import pytest

from support.audio import RATE, save, tone
from support.live import Probe
from support.network import DESKTOP, OTHER, PHONE, Network
from support.osc import Controller, TcpController, bundle, message, slip, tag_in
from support.owner import Owner
from support.program import (PLAIN, TOOLS, config_path, hearthru, socket_path, state_path,
                             wait_until, write, write_preset)
from support.protection import amplitude_of, open_ears
from support.web import BINARY, PING, WebSocket, connect, fetch, frame, owners_token

CAPPED = ["prlimit", "--data=100000000", "--cpu=3"]
GAIN = "/hearthrough/gain"
STEEP_BAND = {"type": "Bell", "mode": "LRX (BT)", "slope": "x4", "gain": -1}
STEEPEST = {"left": {f"band{number}": STEEP_BAND for number in range(32)}}


def sparse(path, size, start=b""):
    os.truncate(write(path, start), size)
    return path


def config(text):
    return ["check", write("hearthru.cfg", text)]


def correction(text):
    return config(f'correction.file = "{write("eq.txt", text).resolve()}";')


def profile(text, name="set"):
    return ["check", write(f"{name}/headset.cfg", text).parent.resolve()]


def presets(count):
    for number in range(count):
        write_preset(f"p{number}", f'extends = "p{number + 1}";' * (number < count - 1))
    return ["check", "p0"]


def profiles(count):
    for number in range(count):
        profile(f'extends = "../p{number + 1}";', f"p{number}")
    return ["check", os.path.abspath("p0")]


def listed(key, item, count):
    return config(f"{key} = {json.dumps([item.format(number) for number in range(count)])};")


def response(sound, rate=RATE):
    save("set/leak.wav", sound, rate)
    return profile('extends = "in-ear";')


def preset(text):
    return ["check", write_preset("mine", text)]


def rules(count=1, when="mute", more=""):
    rule = f"{{ when = {json.dumps(when)}; lower.source1.gain = -1; {more} }}"
    return f"rules = ({', '.join([rule] * count)});"


def extending(*names):
    return f"extends = {json.dumps(names)};"


def widely_extended():
    for name, base in ["ab", "bc"]:
        write_preset(name, extending(*base * 16))
    write_preset("c", "")
    return ["check", "a"]


def inherited_rules():
    write_preset("base", rules(33))
    return preset(extending("base") + rules(32, "send.mute"))


def variables(count):
    return "set: {" + "".join(f"var.v{number} = 1;" for number in range(count)) + "};"


def effects(order, plugins=None):
    return correction(json.dumps({"output": {"plugins_order": order, **(plugins or {})}}))


def includes(depth):
    for number in range(depth):
        write(f"{number}.txt", f"Include: {number + 1}.txt")
    write(f"{depth}.txt", "Preamp: 0 dB")
    return correction("Include: 0.txt")


def repeated(line, count):
    write("one.txt", "Preamp: 0 dB")
    save("one.wav", np.ones(1) / 2)
    return correction(f"{line}\n" * count)


def stored(path, words):
    sparse(path, 10**10)
    return words


def setup_of(text):
    write(config_path(), text)
    return ["setup", "kind", "--yes", "--correction", ""]


FILES = {
    "1 MB": lambda: ["check", sparse("huge.cfg", 10**10)],
    "nest more than 16 deep": lambda: config("a = " + "(" * 900000),
    "more than 10000 values": lambda: config("a = [" + "1," * 400000 + "];"),
    "more than 1000 keys": lambda: config("".join(f"k{i} = 1;" for i in range(1001))),
    "name or number is too long": lambda: config("a" * 900000),
    "the most is 511": lambda: config(f'link.out_l = "{"a" * 512}";'),
    "3999 bytes": lambda: listed("osc.map", "/" + "a" * 100 + "{} = mute", 100),
    "128 addresses": lambda: listed("osc.map", "/{} = mute", 129),
    "more than 127 bytes": lambda: listed("osc.map", "/" + "a" * 120 + " = mute", 1),
    "32 addresses": lambda: listed("network.allow", "192.0.2.{}", 33),
    "more than 16 presets": lambda: presets(17),
    "1 to 100 bytes": lambda: ["check", write_preset("a", f'extends = "{"a" * 101}";')],
    "more than 4 deep": lambda: profiles(9),
    "up to 31 folders": lambda: profile(f"fits = {json.dumps(list(map(str, range(32))))};"),
    "1 to 512 points": lambda: profile(
        "leak.curve = (" + "".join(f"[{hz}, 0]," for hz in range(1, 514)) + ");"),
    "the range is 0 to 100": lambda: profile("latency.time = 101;"),
    "over 10 s long": lambda: response(np.ones(11 * RATE) / 2),
    "has one or two": lambda: response(np.ones((10, 3)) / 2),
    "1000 to 768000 Hz": lambda: response(np.ones(10) / 2, 800000),
    "more than 128 filters": lambda: correction("Filter: ON PK Fc 100 Hz Gain 0 dB Q 1\n" * 20000),
    "more than 8 curves": lambda: correction("GraphicEQ: 20 0; 2000 0\n" * 9),
    "more than 40 dB": lambda: correction("Preamp: 30 dB\nPreamp: 30 dB"),
    "200 MB": lambda: config(f'spatial.hrtf = "./{sparse("huge.sofa", 10**10)}";'),
    "1 to 60 bytes": lambda: ["run", "--name", "a" * 61],
    "1 to 8192": lambda: ["render", "in.wav", "out.wav", "--block", 8193],
    "1 to 3600": lambda: ["pair", "--seconds", 3601],
    "3999 bytes in all": lambda: preset(f"keep = {json.dumps(['liveeq'] * 700)};"),
    "lists more than 16 presets": lambda: preset(extending(*["quiet"] * 17)),
    "more than 256 presets": widely_extended,
    "up to 255 bytes": lambda: preset(f'description = "{"a" * 256}";'),
    "0 to 3600000": lambda: preset("fade = 3600001;"),
    "there are more than 64 rules": lambda: config(rules(65)),
    "extends, there are more than 64 rules": inherited_rules,
    "at most 8 conditions": lambda: config(rules(when=["mute"] * 9)),
    "at most 126 bytes": lambda: config(rules(when="room.level > -" + "0" * 113)),
    "up to 127 bytes": lambda: config(rules(more=f'name = "{"a" * 128}";')),
    "0 to 604800000": lambda: config(rules(more="hold = 604800001;")),
    "128 variables": lambda: config(rules(more=variables(129))),
    "1 to 32 letters": lambda: config(rules(when="var." + "a" * 33)),
    "more than 256 plug-ins": lambda: effects(["gate"] * 100000),
    "1 to 32": lambda: effects(["equalizer"], {"equalizer": {"num-bands": 33}}),
    "maximum parsing depth": lambda: correction('{"output": ' + "[" * 900000),
    "1024 sections": lambda: effects(["equalizer#0", "equalizer#1"],
                                     {"equalizer#0": STEEPEST, "equalizer#1": STEEPEST}),
    "more than 4 impulse responses": lambda: repeated("Convolution: one.wav", 5),
    "more than 64 includes": lambda: repeated("Include: one.txt", 50000),
    "more than 8 deep": lambda: includes(9),
    "curve.txt: too large; the limit is 1 MB": lambda: stored(
        "curve.txt", ["setup", "kind", "--yes", "--isolation", "curve.txt"]),
    "fit: too large; the limit is 1 MB": lambda: stored(state_path("fit"), ["measure", "learned"]),
    "undo: too large; the limit is 1 MB": lambda: stored(
        state_path("fit").with_name("setup.undo"), ["setup", "--undo"]),
    "would pass 1 MB": lambda: setup_of("# a note\n" * 60000),
    "more than 1024 of one kind": lambda: ["render", "in.wav", "out.wav",
                                           *["--at", "1:mute=1"] * 1025],
    "0 to 1000": lambda: ["render", "in.wav", "out.wav", "--ear-latency", 1001],
}


@pytest.mark.parametrize("limit", FILES)
def test_a_file_or_flag_past_a_limit_is_refused_with_that_limit(limit):
    result = hearthru(*CAPPED[1:], PLAIN, *FILES[limit](), build=CAPPED[0], status=None)
    assert result.returncode in (1, 2) and limit in result.stderr, result.stderr[:2000]


def test_the_most_that_is_allowed_is_taken_within_the_caps():
    points = "".join(f"{20 + i / 4} 0\n" for i in range(80000))
    for words in (presets(16), listed("osc.map", "/{} = mute", 128),
                  preset(rules(64, ["mute"] * 8, "hold = 604800000; fade = 3600000;"))):
        hearthru(*CAPPED[1:], PLAIN, *words, build=CAPPED[0])
    padded = json.dumps({"output": {
        "plugins_order": ["equalizer"], "equalizer": {"left": {"band0": {"gain": 1}}},
        "other": [[]] * 240000}})
    for text in (points, "Filter: ON PK Fc 100 Hz Gain 0.1 dB Q 1\n" * 128, padded):
        hearthru(*CAPPED[1:], PLAIN, *correction(text), build=CAPPED[0])


@pytest.fixture
def capped(start_daemon):
    return start_daemon(build=PLAIN, prefix=CAPPED)


def test_osc_packets_and_the_log(capped):
    controller, nested = capped.controller(), message(GAIN, -1)
    for _ in range(8):
        nested = bundle(nested)
    for packet, gain_db in [(nested, -1), (bundle(*[message(GAIN, -2)] * 512), -2),
                            (bundle(nested), -2), (bundle(*[message(GAIN, -3)] * 513), -2)]:
        controller.send_packet(packet)
        assert controller.ask(GAIN) == gain_db
    assert "more than 8 deep" in capped.log and "more than 512 messages" in capped.log
    for _ in range(100):
        controller.send_packet(b"\1" * 65000)
        controller.ask(GAIN)
    assert capped.log.count("dropped") == 5


def test_patterns_time_tags_and_variables(start_daemon):
    daemon = start_daemon({"osc.timetags": 1}, build=PLAIN, prefix=CAPPED)
    controller, later = daemon.controller(), tag_in(600)
    for limit, packets in {
        "the most is 127": [message("/" + "*" * 127, 1)],
        "16384 bytes": [bundle(*[message("/source?/" + "*" * 99 + "gain", 1)] * 200)],
        "2048 steps": [bundle(*[message("/d/liveeq/band?/gain", 1)] * 512)],
        "3600 s": [bundle(message(GAIN, -1), time_tag=tag_in(3700))],
        "1048576 bytes": [bundle(message("/" + "x" * 60000), time_tag=later)] * 18,
        "1024 bundles": [bundle(message(GAIN, -1), time_tag=later)] * 1025,
        "64 variables": [message(f"/var/v{number}", 1) for number in range(65)],
        "3600000": [message("/preset/load", "quiet", 3600001)],
    }.items():
        for number, packet in enumerate(packets):
            if len(packet) > 10000 or number % 100 == 0:
                controller.ask(GAIN)  # so that the kernel drops none
            controller.send_packet(packet)
        assert limit in controller.expect("/error")[0]
        for is_on in (0, 1):  # which empties the queue
            daemon.ctl("set", "osc.timetags", is_on)
        assert controller.ask(GAIN) == 0


def test_osc_over_tcp(start_daemon):
    daemon = start_daemon({"osc.tcp": "127.0.0.1:0"}, build=PLAIN, prefix=CAPPED)
    port = int(daemon.status()["osc_tcp"].split(":")[1])
    greedy = TcpController(port)
    greedy.socket.sendall((65540).to_bytes(4, "big") + message(GAIN))
    assert "65536 bytes" in str(greedy.until_closed())
    clients = []
    for _ in range(33):
        clients.append(TcpController(port, slip))
        clients[-1].send(GAIN)
        clients[-1].expect(GAIN)
    clients[0].until_closed()
    clients[1].send_packet(b"/" + bytes(10**6))
    assert "65536 bytes" in clients[1].expect("/error")[0]
    assert daemon.status()["osc_tcp_connections"] == 32


def test_the_owners_links_keys_and_uploads(capped):
    owners = [Owner(capped.web_port) for _ in range(17)]
    assert [owner.post("state").status for owner in owners[:2]] == [403, 200]
    owner, links = owners[-1], [owners_token() for _ in range(5)]
    assert [owner.post("enter", secret=link).status for link in links[:2]] == [403, 200]
    refused = owner.post("file/correction", **{"Content-Length": "8000001"})
    assert refused.status == 413 and b"8 MB" in refused.body
    assert "1 MB" in str(owner.run("file/isolation", b"1" * 8000000)["job"]["lines"])


def test_saves_that_wait_for_the_disk(start_daemon):
    daemon = start_daemon(build=PLAIN, prefix=CAPPED, env={"LD_PRELOAD": str(TOOLS / "killer.so")})
    controller, slow = daemon.controller(), write("slow", "")
    try:
        for number in range(17):
            controller.send("/preset/save", f"p{number}")
        assert "16 saves" in controller.expect("/error")[0]
        assert "16 saves" in daemon.ctl("delete", "p0", status=1)
    finally:
        slow.unlink()
    daemon.stop()
    assert len(list(config_path("presets").iterdir())) == 16


def test_the_longest_map_is_taken_whole_and_outlives_the_daemon(capped, start_daemon):
    longest = ", ".join(f"/{number:020} = mute" for number in range(128))
    longest = longest.replace("=", " " * 23 + "=", 7)
    assert len(longest) == 3999
    assert "3999" in capped.ctl("set", "osc.map", longest + " ", status=1)
    capped.ctl("set", "osc.map", longest)
    capped.stop()
    assert start_daemon().get("osc.map") == longest


def test_steps_to_undo(capped):
    controller = capped.controller()
    for name in ["quiet", "concert"] * 17:
        controller.send("/preset/load", name)
    assert controller.ask("/preset/name") == "concert" and capped.status()["history"]["undos"] == 32


def test_the_controller_that_was_heard_longest_ago_makes_room(capped):
    controllers = [Controller(capped.osc_port) for _ in range(33)]
    for controller in controllers:
        controller.ask(GAIN)
    capped.ctl("set", "mute", 1)
    assert all(controller.expect("/mute") == [1] for controller in controllers[1:])
    assert "/mute" not in dict(controllers[0].drain())


def test_the_control_socket(capped):
    assert "longer than 65536 bytes" in capped.ctl("get", "a" * 65536, status=1)
    lines = [socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) for _ in range(65)]
    for line in lines:
        line.connect(str(socket_path()))
        line.settimeout(20)
    assert lines[0].recv(100) == b""
    lines[1].send(b"get\0" + bytes(70000))
    assert b"longer than 65536 bytes" in lines[1].recv(1000)


def test_the_web_server(capped):
    port = capped.web_port
    assert fetch(port, "/mute", {"Cookie": "a" * 17000}).status == 431
    idle = [connect(port) for _ in range(113)]
    idle[0].settimeout(5)  # sooner than its own time is up
    assert idle[0].recv(1) == b""
    greedy = WebSocket(port)
    greedy.line.sendall(frame(BINARY, bytes(16385))[:100])
    assert greedy.receive() is None
    clients = []
    for _ in range(257):
        clients.append(WebSocket(port))
        clients[-1].line.settimeout(5)
        clients[-1].send(message("/mute"))
        assert clients[-1].receive() == (("/mute", [False]) if len(clients) <= 256 else None)


@pytest.mark.parametrize("ping_bytes, count", [(125, 1024), (0, 60000)], ids=["bytes", "messages"])
def test_a_websocket_that_leaves_too_much_unread_is_closed(capped, ping_bytes, count):
    """Neither case reaches the other's limit, with what the kernel holds on top."""
    line = socket.socket()
    line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    WebSocket(capped.web_port, line=line)
    descriptors = capped.descriptors()
    with contextlib.suppress(ConnectionError):
        line.sendall(frame(PING, bytes(ping_bytes)) * count)
    wait_until(lambda: capped.descriptors() < descriptors)
    assert capped.get("mute") == "false"


def test_strangers_push_out_only_strangers(background, start_daemon):
    network = Network(background)
    daemon = start_daemon({"network.allow": PHONE}, "--osc", 8000, build=PLAIN,
                          prefix=[*CAPPED, *network.desktop])
    sockets = [network.socket(host) for host in [PHONE] + [OTHER] * 17]
    lines = [connect(daemon.web_port, DESKTOP, line) for line in sockets]
    assert select.select(lines, [], [], 5)[0] == [lines[1]]


def test_saves_keep_their_rate_while_an_idle_caller_runs_out_of_time(pipewire, start_daemon):
    daemon = start_daemon(open_ears(), build=PLAIN, prefix=CAPPED).wait_until_running()
    controller, stamps = daemon.controller(), {"state": set(), "dose": set()}
    probe = Probe(tone(1000, 1, amplitude_of(115)), 30 * RATE)
    start_s = time.monotonic()
    idle = connect(daemon.web_port)
    while not select.select([idle], [], [], 0.02)[0]:
        waited_s = time.monotonic() - start_s
        assert waited_s < 20
        controller.send("/source1/gain", -waited_s)
        for kind, seen in stamps.items():
            if state_path(kind).exists():
                seen.add(state_path(kind).stat().st_mtime_ns)
    probe.stop()
    assert waited_s > 9
    # Two more for a file that was there already, and for a save at the very start.
    assert 2 < len(stamps["state"]) <= 2 * waited_s + 2
    assert 2 < len(stamps["dose"]) <= waited_s / 2 + 2


def test_controllers_get_the_first_presets_and_can_load_the_others(capped):
    names = [f"{number:03}".ljust(100, "x") for number in range(700)]
    for name in names:
        write_preset(name, "")
    controller = capped.controller()
    controller.send("/preset/list")
    page = WebSocket(capped.web_port)
    page.command("WATCH", "sound")
    assert controller.expect("/preset/list") == page.news("status")["presets"] == names[:500]
    controller.send("/preset/load", names[-1])
    assert controller.ask("/preset/name") == names[-1]


def test_cues(jack, capped):
    capped.wait_until_running()
    save("long.wav", tone(300, 30, 0.001, 1000), 1000)
    for _ in range(16):
        capped.ctl("play", "long.wav")
    assert "16 cues are playing" in capped.ctl("play", "chime", status=1)


def test_pairings(start_daemon):
    write(state_path("pairings"), json.dumps({"version": 1, "pairings": [
        {"number": number, "address": f"192.0.2.{number}", "device": "", "since": 0, "sha256": ""}
        for number in range(1, 33)]}))
    daemon = start_daemon(build=PLAIN, prefix=[
        *CAPPED, "unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"])
    wait_until(lambda: daemon.status()["pairing"]["devices"] == 32)
    assert "32 devices are paired" in hearthru("pair", status=1).stderr
