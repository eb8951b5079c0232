"""A /dev/shm for this process and its children alone.

libjack names a client's socket there after the client and not the server. So two clients of one
name that open at once, each on a server of its own, fail or get each other's notices.
"""
import ctypes
import subprocess

CLONE_NEWNS = 0x20000


def own_shared_memory():
    """False if this process may not have mounts of its own."""
    if ctypes.CDLL(None).unshare(CLONE_NEWNS) != 0:
        return False
    # First, or the new mount would spread to the rest of the machine.
    subprocess.run(["mount", "--make-rprivate", "/"], check=True)
    subprocess.run(["mount", "-t", "tmpfs", "none", "/dev/shm"], check=True)
    return True
