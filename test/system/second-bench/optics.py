"""Mounts and light that differ on purpose from the emulated world's, and from what testbed.yaml says."""
import collections
import math
import random

TX_DBM, GLASS_LOSS_DB, RX_RADIUS_M = 3, 2, 0.025
FIRST_NULL_URAD = 1900  # An Airy beam, with rings. At 1/e² it is 28% wider than the file says.
HALF_COUPLING_URAD = 2500
DARK_DBM, METER_NOISE_DB, METER_DELAY_S, METER_MEAN_S = -51, 0.12, 0.04, 0.08
SENSITIVITY_DBM = {500_000: -38, 1_000_000: -36}  # For a BER of 1e-4, which is a Q of 3.72.
LOCK_S, LOCK_Q = 0.8, 2.5
STEP_URAD, BACKLASH_URAD, SPEED_URAD_S, SETTLE_S = 7, 150, 900_000, 0.06


def milliwatts(dbm):
    return 10 ** (dbm / 10)


def airy(off_urad):
    x = max(1e-6, 3.8317 * off_urad / FIRST_NULL_URAD)
    if x > 20:
        return 8 / (math.pi * x**3) * math.cos(x - 0.75 * math.pi) ** 2
    j1 = sum(math.cos(t - x * math.sin(t)) for t in ((i + 0.5) * math.pi / 24 for i in range(24))) / 24
    return (2 * j1 / x) ** 2


def direction(az_urad, el_urad):
    az, el = az_urad * 1e-6, el_urad * 1e-6
    return math.sin(az) * math.cos(el), math.cos(az) * math.cos(el), math.sin(el)


class Mount:
    """Two steppers that count at the motor. The optics trail them through the play of the gears."""

    def __init__(self, error_urad):
        self.error_urad, self.motor, self.optics, self.target, self.settling_s = error_urad, [0, 0], [0, 0], [0, 0], 0

    def go(self, *target_urad):
        self.target, self.settling_s = [int(angle / STEP_URAD) * STEP_URAD for angle in target_urad], SETTLE_S

    def brake(self):
        self.target = list(self.motor)

    def moving(self):
        return self.settling_s > 0

    def counted_urad(self):
        return [round(angle) for angle in self.motor]

    def axis(self):
        return direction(*(angle + error for angle, error in zip(self.optics, self.error_urad)))

    def advance(self, dt):
        if self.motor == self.target:
            self.settling_s -= dt
        reach, play = SPEED_URAD_S * dt, BACKLASH_URAD / 2
        self.motor = [min(at + reach, max(at - reach, to)) for at, to in zip(self.motor, self.target)]
        self.optics = [min(at + play, max(at - play, was)) for at, was in zip(self.motor, self.optics)]


class Head:
    """A laser and a receiver on one mount."""

    def __init__(self, place_m, mount, meter_error_db):
        self.place_m, self.mount, self.meter_error_db = place_m, mount, meter_error_db
        self.lit, self.channel, self.rate_kbps = False, 0, 500_000
        self.locked, self.clean_s, self.kbits, self.errors = False, 0, 0, 0
        self.signal_mw, self.seen = 0, collections.deque([(0, 0)])

    def off_urad(self, peer):
        length = math.dist(self.place_m, peer.place_m)
        toward = [(there - here) / length for here, there in zip(self.place_m, peer.place_m)]
        return 2e6 * math.asin(min(1, math.dist(toward, self.mount.axis()) / 2))

    def best_mw(self, peer):
        null_m = FIRST_NULL_URAD * 1e-6 * math.dist(self.place_m, peer.place_m)
        return milliwatts(TX_DBM - GLASS_LOSS_DB) * (3.8317 * RX_RADIUS_M / null_m / 2) ** 2

    def advance(self, peer, now, dt):
        coupling = 1 / (1 + (self.off_urad(peer) / HALF_COUPLING_URAD) ** 3)
        arrives = peer.lit and peer.channel == self.channel
        self.signal_mw = self.best_mw(peer) * airy(peer.off_urad(self)) * coupling if arrives else 0
        self.seen.append((now, self.signal_mw))
        while len(self.seen) > 1 and self.seen[0][0] < now - METER_DELAY_S - METER_MEAN_S:
            self.seen.popleft()
        q = 3.72 * self.signal_mw / milliwatts(SENSITIVITY_DBM[self.rate_kbps])
        self.clean_s = self.clean_s + dt if q > LOCK_Q and peer.rate_kbps == self.rate_kbps else 0
        self.locked = self.clean_s > LOCK_S
        if self.locked:
            self.kbits += self.rate_kbps * dt
            self.errors += self.rate_kbps * 1000 * dt * math.erfc(q / math.sqrt(2)) / 2

    def reading_dbm(self):
        window = [mw for at, mw in self.seen if at <= self.seen[-1][0] - METER_DELAY_S] or [self.seen[0][1]]
        total_mw = sum(window) / len(window) + milliwatts(DARK_DBM)
        return 10 * math.log10(total_mw) + self.meter_error_db + random.gauss(0, METER_NOISE_DB)
