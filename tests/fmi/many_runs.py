"""Runs an FMU many times, in a process whose heap no other test has used, and prints what it then holds.

Usage: python -m tests.fmi.many_runs FMU INTERFACE RUNS...
"""

import ctypes
import gc
import sys

import psutil

from cosim import Fmu, Source
from tests.fmi.support import scenario


def first_free_thread_key():
    system, key = ctypes.CDLL(None), ctypes.c_ulong()
    assert system.pthread_key_create(ctypes.byref(key), None) == 0
    system.pthread_key_delete(key)
    return key.value


class MallocInfo(ctypes.Structure):
    _fields_ = (
        ("before", ctypes.c_size_t * 4),
        ("mapped", ctypes.c_size_t),
        ("between", ctypes.c_size_t * 2),
        ("used", ctypes.c_size_t),
        ("after", ctypes.c_size_t * 2),
    )


def bytes_in_use():
    """By glibc's count. The resident size hides small leaks, and moves in steps of its own."""
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = MallocInfo
    info = mallinfo2()
    return info.used + info.mapped


def main(model, interface, *rounds):
    fmu = Fmu(model=model, step=0.1, inputs={"x2": "s"}, interface=interface)
    one, process = scenario(0.2, p=fmu, s=Source(value=2)), psutil.Process()
    for runs in rounds:
        for _ in range(int(runs)):
            one.run()
        gc.collect()
        print(bytes_in_use(), process.num_fds(), first_free_thread_key())


if __name__ == "__main__":
    main(*sys.argv[1:])
