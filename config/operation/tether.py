"""Runs a command that cannot outlive its parent: `python -m … PARENT SIGNAL COMMAND…`.

A parent that gets SIGKILL can tell nobody, so the kernel is asked to send the signal for it.
"""

import ctypes
import os
import sys

PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    parent, signal, *command = sys.argv[1:]
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(int(signal)))
    if os.getppid() == int(parent):  # else it has died already
        os.execv(command[0], command)
