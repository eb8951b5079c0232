"""A private pipewire and wireplumber, with null sinks as stand-in devices."""
import json
import os
import signal
import subprocess
import warnings
from pathlib import Path

from support.live import Process
from support.program import ROOT, config_path, wait_until, write

NEWER = ROOT / "build/newer-pipewire/usr"
VERSIONS = ["pipewire"] + ["newer-pipewire"] * NEWER.exists()
CRASHES = (-signal.SIGSEGV, -signal.SIGBUS, -signal.SIGABRT)

# WirePlumber's policy without its monitors, which would open the machine's real devices.
NO_DEVICES = {"main.lua.d/90-enable-all.lua":
              'load_module("metadata")\ndefault_access.enable()\n'
              'device_defaults.enable()\nstream_defaults.enable()\n',
              "bluetooth.lua.d/90-enable-all.lua": "",
              "wireplumber.conf.d/90-no-devices.conf":
                  "wireplumber.profiles = { main = { hardware.audio = disabled "
                  "hardware.bluetooth = disabled hardware.video-capture = disabled } }"}
HEADSET_LINKS = {"mic_l": "usb-mic:capture_FL", "mic_r": "usb-mic:capture_FR",
                 "out_l": "usb-ears:playback_FL", "out_r": "usb-ears:playback_FR"}


def environment_of(version):
    """What makes every program, hearthru too, use that version of PipeWire and WirePlumber."""
    if version == "pipewire":
        return {}
    libraries = next(NEWER.glob("lib/*/spa-0.2")).parent
    return {"PATH": f"{NEWER}/bin:{os.environ['PATH']}",
            "LD_LIBRARY_PATH": f"{libraries}:{libraries}/pipewire-0.3",
            "SPA_PLUGIN_DIR": f"{libraries}/spa-0.2",
            "PIPEWIRE_MODULE_DIR": f"{libraries}/pipewire-0.3",
            "PIPEWIRE_CONFIG_DIR": f"{NEWER}/share/pipewire",
            "WIREPLUMBER_MODULE_DIR": f"{libraries}/wireplumber-0.5",
            "XDG_DATA_DIRS": f"{NEWER}/share:/usr/share"}


def configure(links=HEADSET_LINKS, more=""):
    write(config_path(), more + "".join(f'link.{key} = "{port}";\n' for key, port in links.items()))


class PipeWire:
    server = manager = bus = None

    def start(self):
        for name, text in NO_DEVICES.items():
            write(Path(os.environ["XDG_CONFIG_HOME"], "wireplumber", name), text)
        self.bus = self.bus or Process("dbus-daemon", "--session", "--nofork", "--address",
                                       os.environ["DBUS_SESSION_BUS_ADDRESS"])
        # A server that spins in real time would starve the machine.
        self.server = Process("prlimit", "--rttime=2000000", "pipewire")
        wait_until(lambda: self.tool("pw-cli", "info", 0, check=False))
        self.start_manager()

    def start_manager(self):
        self.manager = Process("wireplumber")
        wait_until(lambda: '"default"' in self.tool("pw-cli", "ls", "Metadata"))

    def stop(self, how=signal.SIGTERM):
        if self.server and (status := self.server.process.poll()) in CRASHES:
            warnings.warn(f"the PipeWire server died of {signal.Signals(-status).name}")
        for process in (self.server, self.manager):
            if process:
                process.process.send_signal(signal.SIGCONT)
                process.stop(how)
        self.server = self.manager = None

    def close(self):
        self.stop()
        if self.bus:
            self.bus.stop()

    @staticmethod
    def tool(*command, check=True):
        return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=20,
                              check=check).stdout

    def set(self, key, value):
        self.tool("pw-metadata", "-n", "settings", 0, key, value)

    def add(self, name, kind="Sink", channels="FL FR", **more):
        """A virtual source is played into through its input ports."""
        properties = {"factory.name": "support.null-audio-sink", "node.name": name,
                      "media.class": "Audio/" + kind, "object.linger": True,
                      "audio.position": channels.split(), "priority.session": 1000,
                      **{key.replace("_", "."): value for key, value in more.items()}}
        self.tool("pw-cli", "create-node", "adapter", json.dumps(properties))
        self.wait_for_port(f"{name}:{'playback' if kind == 'Sink' else 'capture'}_"
                           + channels.split()[-1])

    def wait_for_port(self, port):
        wait_until(lambda: port in self.tool("pw-link", "-io").split())

    def plug_in(self, **more):
        shared = {"node_description": "USB Headset", "device_bus": "usb", **more}
        self.add("usb-mic", "Source/Virtual", **shared)
        self.add("usb-ears", priority_driver=1000, **shared)

    def unplug(self):
        for name in ("usb-ears", "usb-mic"):
            self.tool("pw-cli", "destroy", name)

    def objects(self):
        """On 0.3.65, one that goes meanwhile gets an array of its own, before the dump or after."""
        text = self.tool("pw-dump")
        while text := text.lstrip():
            items, end = json.JSONDecoder().raw_decode(text)
            yield from items
            text = text[end:]

    def node_id(self, name):
        return next(item["id"] for item in self.objects()
                    if (item.get("info") or {}).get("props", {}).get("node.name") == name)

    def set_volume(self, name, gain):
        self.tool("pw-cli", "set-param", self.node_id(name), "Props",
                  json.dumps({"channelVolumes": [gain, gain]}))

    def links(self):
        """Every link, as (output, input)."""
        pairs, port = set(), ""
        for line in self.tool("pw-link", "-l").splitlines():
            if not line.startswith(" "):
                port = line
            elif "|->" in line:
                pairs.add((port, line.split("|->")[1].strip()))
        return pairs

    def device_links(self):
        return {pair for pair in self.links() if not any("hearthru." in port for port in pair)}
