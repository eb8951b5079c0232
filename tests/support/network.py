"""Two network namespaces of the test's own, joined by a cable: the daemon's, and the phones'."""
import os
import socket
import subprocess
import sys

DESKTOP, PHONE, OTHER, THIRD = (f"192.0.2.{host}" for host in (1, 2, 3, 130))
HOLD = ["sh", "-c", "echo ready; exec sleep 600"]
MAKE_SOCKET = ("import socket, sys; made = socket.socket(type=int(sys.argv[2]));"
               "socket.send_fds(socket.socket(fileno=int(sys.argv[1])), [b'.'], [made.fileno()])")


def inside(holder):
    return ["nsenter", "-t", str(holder.process.pid), "-U", "-n", "--preserve-credentials"]


class Network:
    def __init__(self, background):
        desktop = background("unshare", "-rn", *HOLD)
        desktop.wait_for("ready")
        phones = background(*inside(desktop), "unshare", "-n", *HOLD)
        phones.wait_for("ready")
        self.desktop, self.phones = inside(desktop), inside(phones)
        self.configure(self.desktop, [DESKTOP],
                       f"link add eth0 type veth peer name eth0 netns {phones.process.pid}\n")
        self.configure(self.phones, [PHONE, OTHER, THIRD])

    @staticmethod
    def configure(prefix, hosts, first=""):
        lines = first + "".join(f"addr add {host}/24 dev eth0\n" for host in hosts)
        subprocess.run([*prefix, "ip", "-batch", "-"], check=True, text=True,
                       input=lines + "link set lo up\nlink set eth0 up\n")

    def socket(self, host, kind=socket.SOCK_STREAM, port=0):
        """A socket stays in the namespace in which it was made."""
        ours, theirs = socket.socketpair()
        with ours, theirs:
            subprocess.run([*self.phones, sys.executable, "-S", "-c", MAKE_SOCKET,
                            str(theirs.fileno()), str(int(kind))], pass_fds=[theirs.fileno()],
                           check=True, env={"PATH": os.environ["PATH"]})
            made = socket.socket(fileno=socket.recv_fds(ours, 1, 1)[1][0])
        made.bind((host, port))
        return made
