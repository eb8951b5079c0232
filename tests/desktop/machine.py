"""The Debian 13 desktop of scripts/desktop-image, in qemu. It has no network, and takes its
commands through qemu's guest agent. What it writes to its disk is gone when it stops."""
import base64
import itertools
import json
import socket

from support.live import Process
from support.program import ROOT, wait_until

IMAGE = ROOT / "build/desktop"
SESSION = ["runuser", "-u", "wearer", "--", "env", "XDG_RUNTIME_DIR=/run/user/1000", "LANG=C.UTF-8"]
BOOT_S = 400
CHUNK_BYTES = 1 << 16


class Machine(Process):
    def __init__(self):
        self.requests = itertools.count()
        # Emulated, since KVM may be missing or broken inside another virtual machine.
        super().__init__(
            "qemu-system-x86_64", "-accel", "tcg,thread=multi", "-cpu", "Nehalem", "-smp", 2,
            "-m", "2G", "-nic", "none", "-display", "none", "-serial", "stdio",
            "-kernel", IMAGE / "guest/vmlinuz", "-initrd", IMAGE / "guest/initrd.img",
            "-append", "root=/dev/vda rw console=ttyS0 mitigations=off tsc=reliable",
            "-drive", f"file={IMAGE}/disk.img,format=raw,if=virtio,snapshot=on",
            "-chardev", "socket,id=agent,path=agent,server=on,wait=off", "-device", "virtio-serial",
            "-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0")

    def ask(self, command, patience_s=60, **arguments):
        """An answer to a request that was given up on may come first."""
        request = {"execute": command, "arguments": arguments, "id": next(self.requests)}
        with socket.socket(socket.AF_UNIX) as agent:
            agent.settimeout(patience_s)
            agent.connect("agent")
            agent.sendall(json.dumps(request).encode() + b"\n")
            answer = next(answer for answer in map(json.loads, agent.makefile())
                          if answer.get("id") == request["id"])
        assert "return" in answer, answer
        return answer["return"]

    def start_command(self, script, as_root=False):
        path, *words = [*SESSION * (not as_root), "bash", "-euc", f"cd ~; exec 2>&1; {script}"]
        return self.ask("guest-exec", path=path, arg=words, **{"capture-output": True})["pid"]

    def run(self, script, status=0, as_root=False):
        """What it prints. A status of None takes any."""
        pid = self.start_command(script, as_root)
        result = wait_until(
            lambda: (now := self.ask("guest-exec-status", pid=pid))["exited"] and now, BOOT_S)
        output = base64.b64decode(result.get("out-data", "")).decode(errors="replace")
        assert status in (None, result.get("exitcode")), output
        return output

    def put(self, path, content):
        handle = self.ask("guest-file-open", path=path, mode="w")
        for at in range(0, len(content), CHUNK_BYTES):
            self.ask("guest-file-write", handle=handle,
                     **{"buf-b64": base64.b64encode(content[at:at + CHUNK_BYTES]).decode()})
        self.ask("guest-file-close", handle=handle)

    def answers(self):
        assert self.process.poll() is None, self.log
        try:
            return self.ask("guest-ping", patience_s=2) == {}
        except OSError:
            return False

    def wait_for_login(self):
        wait_until(self.answers, BOOT_S)
        wait_until(lambda: "alsa_output" in self.run("pw-link -i", status=None), BOOT_S)

    def reboot(self):
        boots = self.log.count("Linux version")
        self.start_command("systemctl reboot", as_root=True)
        wait_until(lambda: self.log.count("Linux version") > boots, BOOT_S)
        self.wait_for_login()
