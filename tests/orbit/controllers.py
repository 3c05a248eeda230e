# SPDX-License-Identifier: GPL-3.0-or-later
"""Rotator controllers on a pty, for Hamlib's real backends to talk to."""

import os
import pty
import re
import tty
from contextlib import contextmanager, suppress
from threading import Thread

from hamlib_daemons import Daemon


class Controller:
    """Is at once where it is sent, unless it `is_stuck`. `orders` has each place."""

    def __init__(self):
        self.orders, self.position = [], (0, 0)
        self.is_stuck = self.is_off = False

    def serve(self, port):
        unread = b""
        with suppress(OSError):
            while chunk := os.read(port, 256):
                unread += chunk
                while found := re.match(self.command, unread, re.DOTALL):
                    unread = unread[found.end() :]
                    if not self.is_off:
                        os.write(port, self.answer(found[0]) or b"")

    def go(self, *position):
        self.orders.append(position)
        if not self.is_stuck:
            self.position = position


class Gs232a(Controller):
    model, command, report = 601, rb".*?\r", b"+%04d+%04d\r\n"

    def answer(self, command):
        if found := re.search(rb"W(\d+) (\d+)", command):
            self.go(int(found[1]), int(found[2]))
        return self.report % self.position if b"C2" in command else None


class Gs232b(Gs232a):
    model, report = 603, b"AZ=%03d  EL=%03d\r\n"


class EasyComm(Controller):
    model, command = 202, rb".*?\n"

    def answer(self, command):
        if found := re.search(rb"AZ([-\d.]+) EL([-\d.]+)", command):
            self.go(float(found[1]), float(found[2]))
        return b"AZ%.1f EL%.1f\n" % self.position if b"AZ EL" in command else None


class Spid(Controller):
    """A Rot2Prog with two pulses a degree. It counts from −360°."""

    model, command = 901, rb".{13}"

    def answer(self, command):
        if command[11] == 0x2F:
            self.go(*(int(command[at : at + 4]) / 2 - 360 for at in (1, 6)))
            return None
        tenths = (f"{10 * (angle + 360):04.0f}2" for angle in self.position)
        return b"W" + bytes(map(int, "".join(tenths))) + b" "


@contextmanager
def behind_rotctld(controller, *options):
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    thread = Thread(target=controller.serve, args=[ours], daemon=True)
    thread.start()
    quick = "-C", "post_write_delay=0"
    try:
        port = "-m", str(controller.model), "-r", os.ttyname(theirs)
        with Daemon("rotctld", *port, *quick, *options) as daemon:
            yield daemon
    finally:
        os.close(theirs)
        thread.join()
        os.close(ours)
