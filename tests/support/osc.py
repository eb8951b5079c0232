"""OSC 1.0, written out so that tests can also send what no library would."""
import socket
import struct


def padded(text):
    raw = text.encode()
    return raw + b"\0" * (4 - len(raw) % 4)


def message(address, *arguments):
    tags, body = ",", b""
    for argument in arguments:
        if isinstance(argument, bool):
            tags += "T" if argument else "F"
        elif isinstance(argument, str):
            tags, body = tags + "s", body + padded(argument)
        else:
            tag = "i" if isinstance(argument, int) else "f"
            tags, body = tags + tag, body + struct.pack(">" + tag, argument)
    return padded(address) + padded(tags) + body


def bundle(*elements, time_tag=1):
    return b"#bundle\0" + struct.pack(">Q", time_tag) + b"".join(
        struct.pack(">I", len(element)) + element for element in elements)


def decode(packet):
    def string(rest):
        end = rest.index(b"\0")
        return rest[:end].decode(), rest[end // 4 * 4 + 4:]

    address, rest = string(packet)
    tags, rest = string(rest)
    arguments = []
    for tag in tags[1:]:
        value, rest = (string(rest) if tag == "s" else (tag == "T", rest) if tag in "TF"
                       else (struct.unpack(">" + tag, rest[:4])[0], rest[4:]))
        arguments.append(value)
    return address, arguments


class Controller:
    def __init__(self, daemon_port=None, daemon_host="127.0.0.1", bound=None):
        self.daemon = (daemon_host, daemon_port)
        self.socket = bound or socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        if not bound:
            self.socket.bind(("127.0.0.1", 0))
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.socket.settimeout(20)
        self.port = self.socket.getsockname()[1]

    def send_packet(self, packet):
        self.socket.sendto(packet, self.daemon)

    def send(self, address, *arguments):
        self.send_packet(message(address, *arguments))

    def gather_until(self, wanted):
        """The last arguments for each address, up to the next message to that one."""
        heard = {}
        while wanted not in heard:
            heard.update([decode(self.socket.recv(65536))])
        return heard

    def expect(self, wanted):
        return self.gather_until(wanted)[wanted]

    def drain(self):
        self.socket.setblocking(False)
        messages = []
        try:
            while True:
                messages.append(decode(self.socket.recv(65536)))
        except BlockingIOError:
            self.socket.settimeout(20)
        return messages

    def ask(self, address):
        """Waits until all that was sent has been dealt with, and then asks."""
        self.drain()
        self.send("/preset/list")
        self.expect("/preset/list")
        self.send(address)
        return self.expect(address)[0]
