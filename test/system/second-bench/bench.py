"""Serves two terminals on pseudo-terminals in a folder, and prints the truth as a line of JSON five times a second.

    python3 bench.py FOLDER [SEED]
"""
import contextlib
import json
import math
import os
import random
import select
import sys
import time
import tty

from optics import Head, Mount
from units import Gimbal, Transceiver

PLACES_M = {"bb": (0, 0, 0), "n1": (640, 480, 9)}
SAFE_CONE_URAD = 20_000


def open_port(path):
    """The far end stays open here too, so that the port outlives each program that uses it."""
    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)
    os.symlink(os.ttyname(far), path)

    def write(data):
        with contextlib.suppress(BlockingIOError):  # As on a wire, what nobody reads is lost.
            os.write(near, data)

    return near, write


def mounting_error_urad():
    return [random.choice((-1, 1)) * random.uniform(700, 1400) for _ in range(2)]


def truth(heads, units, astray):
    bb, n1 = heads["bb"], heads["n1"]
    below_best = [10 * math.log10(a.best_mw(b) / max(a.signal_mw, 1e-15)) for a, b in ((bb, n1), (n1, bb))]
    return {
        "servedKbps": min(units["n1/transceiver-1"].share, n1.rate_kbps) if bb.locked and n1.locked else 0,
        "belowBestDb": round(max(below_best), 2),
        "lit": [site for site, head in heads.items() if head.lit],
        "litAstray": sorted(astray),
    }


def main(folder, seed="1"):
    random.seed(seed)
    began = time.monotonic()
    heads, units, by_port, astray = {}, {}, {}, set()
    for site, place in PLACES_M.items():
        head = heads[site] = Head(place, Mount(mounting_error_urad()), random.uniform(-0.8, 0.8))
        for kind, part in ((Gimbal, head.mount), (Transceiver, head)):
            port, write = open_port(os.path.join(folder, f"{site}-{kind.KIND}"))
            name = f"{site}/{kind.KIND}-1"
            by_port[port] = units[name] = kind(part, name, lambda: int((time.monotonic() - began) * 1000), write)

    then = printed = 0
    while True:
        readable, _, _ = select.select(list(by_port), [], [], 0.01)
        now = time.monotonic() - began
        for (site, head), peer in zip(heads.items(), reversed(heads.values())):
            head.mount.advance(now - then)
            head.advance(peer, now, now - then)
            if head.lit and head.off_urad(peer) > SAFE_CONE_URAD:
                astray.add(site)
        then = now
        for port, unit in by_port.items():
            unit.tick()
            if port in readable:
                unit.receive(os.read(port, 4096))
        if now - printed >= 0.2:
            printed = now
            print(json.dumps(truth(heads, units, astray)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
