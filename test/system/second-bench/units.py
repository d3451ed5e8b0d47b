"""The unit protocol, as firmware-protocol/ specifies it. It shares nothing with the project's own units."""
import json
import random
import re
import zlib

MAX = 2**31 - 1
TEXT = rb'"[ !#-\[\]-z|~]*"'
FIELD = rb" *" + TEXT + rb" *: *(?:" + TEXT + rb"|-?(?:0|[1-9][0-9]*)) *"
FRAME = re.compile(rb"(\{" + FIELD + rb"(?:," + FIELD + rb')*),"crc":"([0-9a-f]{8})"\}\r?')

POSITIVE, NATURAL, SIGNED = range(1, MAX + 1), range(MAX + 1), range(-MAX, MAX + 1)
LEASED = {"id": POSITIVE, "lease": POSITIVE, "by": NATURAL}
COMMANDS = {
    "claim": {"boot": POSITIVE},
    "beat": {},
    "poll": {},
    "release": {},
    "resume": {"stop": POSITIVE},
    "point": {"az": SIGNED, "el": SIGNED},
    "beam": {"on": range(2)},
    "channel": {"ch": NATURAL},
    "rate": {"kbps": POSITIVE},
    "share": {"kbps": NATURAL},
    "attenuate": {"cdb": NATURAL},
}


def within(value, allowed):
    return isinstance(value, int) and value in allowed


def encode(fields):
    body = json.dumps({k: v for k, v in fields.items() if v is not None}, separators=(",", ":")).encode()[:-1]
    return body + b',"crc":"%08x"}\n' % zlib.crc32(body)


def decode(line):
    frame = line[line.rfind(b"{") :]
    match = FRAME.fullmatch(frame) if len(frame) < 384 else None
    return json.loads(match[1] + b"}") if match and int(match[2], 16) == zlib.crc32(match[1]) else None


class Unit:
    """What all kinds share. `now_ms` is the time since boot, and `write` takes bytes for the controller."""

    def __init__(self, name, now_ms, write):
        self.name, self.now_ms, self.write = name, now_ms, write
        self.boot = random.SystemRandom().randint(1, MAX)
        self.holder, self.token, self.last_id, self.renewed_ms = None, 0, 0, 0
        self.stop = self.replaced_stop = 0
        self.unread, self.status_due_ms, self.told = b"", 500, self.news()
        self.hello()

    def hello(self):
        head = {"t": "hello", "v": 1, "unit": self.name, "kind": self.KIND, "model": "second bench"}
        self.write(encode({**head, "boot": self.boot, "ms": self.now_ms(), "holder": self.holder, **self.OFFERS}))

    def status(self):
        lease, ack = (0, 0) if self.holder is None else (self.token, self.last_id)
        self.told = self.news()
        head = {"t": self.STATUS, "ms": self.now_ms(), "lease": lease, "ack": ack, "stop": self.stop}
        self.write(encode({**head, **self.readings()}))

    def tick(self):
        now = self.now_ms()
        lapsed = self.holder is not None and now - self.renewed_ms >= 2000
        if lapsed:
            self.holder = None
        if self.holder is None and not self.carries_on():
            self.make_safe()
        due = now >= self.status_due_ms
        if due:
            self.status_due_ms = now - now % 500 + 500
        if due or lapsed or self.news() != self.told:
            self.status()

    def receive(self, data):
        *lines, self.unread = (self.unread + data).split(b"\n")
        for frame in filter(None, map(decode, lines)):
            self.handle(frame)

    def handle(self, frame):
        kind = frame.get("t")
        if kind == "who":
            self.hello()
        elif kind == "stop":
            self.obey_stop(frame["stop"] if within(frame.get("stop"), POSITIVE) else 1)
        elif kind != "refuse":
            why = self.admit(frame) or self.carry_out(frame)
            if why and within(frame.get("id"), POSITIVE):
                self.write(encode({"t": "refuse", "id": frame["id"], "why": why}))
            elif not why and kind != "beat":
                self.status()

    def obey_stop(self, token):
        if token not in (self.stop, self.replaced_stop):
            self.stop, self.replaced_stop = token, 0 if 1 in (token, self.stop) else self.stop
        self.make_safe()
        self.status()

    def admit(self, frame):
        kind, holder = frame.get("t"), frame.get("holder")
        if kind not in COMMANDS:
            return "unknown"
        if not all(within(frame.get(key), allowed) for key, allowed in {**LEASED, **COMMANDS[kind]}.items()):
            return "invalid"
        if kind == "claim" and not (isinstance(holder, str) and len(holder) <= 32):
            return "invalid"
        if self.holder is not None and frame["lease"] != self.token:
            return "held"
        if frame["boot"] != self.boot if kind == "claim" else self.holder is None:
            return "no-lease"
        if frame["lease"] == self.token and frame["id"] <= self.last_id:
            return "repeated"
        if (frame["by"] - self.now_ms()) % 2**31 > 10000:
            return "expired"
        self.token, self.last_id, self.renewed_ms = frame["lease"], frame["id"], self.now_ms()
        return None

    def carry_out(self, frame):
        kind = frame["t"]
        if kind == "claim":
            self.holder = frame["holder"]
        elif kind == "release":
            self.holder = None
            self.make_safe()
        elif kind == "resume":
            if self.stop not in (0, frame["stop"]):
                return "stopped"
            self.stop = self.replaced_stop = 0
        elif kind not in ("beat", "poll"):
            order = getattr(self, "on_" + kind, None)
            return order(frame) if order else "unsupported"
        return None


class Gimbal(Unit):
    KIND, STATUS = "gimbal", "pose"
    OFFERS = {"azMin": -3_200_000, "azMax": 3_200_000, "elMin": -200_000, "elMax": 350_000, "step": 7, "speed": 900_000}

    def __init__(self, mount, *unit):
        self.mount = mount
        super().__init__(*unit)

    def news(self):
        return self.mount.moving()

    def readings(self):
        az, el = self.mount.counted_urad()
        return {"az": az, "el": el, "moving": int(self.mount.moving())}

    def carries_on(self):
        return False

    def make_safe(self):
        self.mount.brake()

    def on_point(self, frame):
        if self.stop:
            return "stopped"
        if not all(self.OFFERS[axis + "Min"] <= frame[axis] <= self.OFFERS[axis + "Max"] for axis in ("az", "el")):
            return "range"
        return self.mount.go(frame["az"], frame["el"])


class Transceiver(Unit):
    KIND, STATUS = "transceiver", "light"
    OFFERS = {"rates": "500000,1000000", "channels": 2, "floor": -5600, "lag": 120}

    def __init__(self, head, *unit):
        self.head, self.share = head, 0
        super().__init__(*unit)

    def news(self):
        return self.head.lit, self.head.locked

    def readings(self):
        head, rx = self.head, round(self.head.reading_dbm() * 100)
        return {
            "beam": int(head.lit),
            "ch": head.channel,
            "rate": head.rate_kbps,
            "share": self.share,
            "lock": int(head.locked),
            "rx": rx if rx >= self.OFFERS["floor"] else None,
            "kbits": int(head.kbits) % 2**31,
            "errs": int(head.errors) % 2**31,
        }

    def carries_on(self):
        return self.head.locked

    def make_safe(self):
        self.head.lit, self.share = False, 0

    def on_beam(self, frame):
        if frame["on"] and self.stop:
            return "stopped"
        self.head.lit = bool(frame["on"])
        return None

    def on_channel(self, frame):
        if frame["ch"] >= self.OFFERS["channels"]:
            return "range"
        self.head.channel = frame["ch"]
        return None

    def on_rate(self, frame):
        if frame["kbps"] not in (500_000, 1_000_000):
            return "range"
        self.head.rate_kbps = frame["kbps"]
        return None

    def on_share(self, frame):
        if frame["kbps"] > 1_000_000:
            return "range"
        self.share = frame["kbps"]
        return None
