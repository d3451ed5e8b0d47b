/* A stand-in transceiver that needs no hardware: its laser is a variable, and it sees only a pretend beacon. */
#include "board.h"

static bool beam_is_on;

static void set_beam(bool on) { beam_is_on = on; }

static uint8_t flags(void) { return beam_is_on ? FSO_BEAM : 0; }

static void measure(fso_light *light) { light->has_power = false; }

static void track(fso_spot *spot) { *spot = (fso_spot){.seen = true, .right_urad = 120, .up_urad = -45, .held = true}; }

static const int32_t RATES_KBPS[] = {250000, 333333, 500000, 666667, 750000, 1000000};

static const fso_transceiver TRANSCEIVER = {
    .rates_kbps = RATES_KBPS,
    .rate_count = sizeof RATES_KBPS / sizeof *RATES_KBPS,
    .channels = 64,
    .floor_cdbm = -6500,
    .lag_ms = 0,
    .set_beam = set_beam,
    .flags = flags,
    .measure = measure,
    .view_urad = 10000,
    .mirror_urad = 2000,
    .track = track,
};

void board_start(fso_unit *unit) {
  const fso_identity identity = {UNIT_NODE "/transceiver-1", PLATFORM_MODEL, platform_random()};
  fso_start_transceiver(unit, &TRANSCEIVER, identity, platform_now_ms());
}
