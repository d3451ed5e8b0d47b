/*
 * A board whose hardware is in the emulated world, at the far end of a second serial line.
 *
 * That line uses the protocol's framing, with messages of its own: see src/devices/firmware/world-line.ts.
 * The world says at boot whether this is a transceiver or a gimbal.
 */
#include "board.h"

#define MAX_RATES 32
#define ASK_AGAIN_MS 250
/* The hardware counts as faulty after the first silence. After the second, the world is gone, and so are we. */
#define FAULT_AFTER_MS 1000
#define OFF_AFTER_MS 20000

static fso_reader in;
static fso_outbox out;
static uint32_t heard_ms;

static struct {
  int32_t answered;
  uint8_t flags;
  fso_light light;
  fso_spot spot;
  fso_direction position;
} state;

static int32_t number(const char *key) {
  int32_t value = 0;
  fso_get_int(&in, key, -FSO_MAX, FSO_MAX, &value);
  return value;
}

static bool next_frame(void) {
  for (int byte; (byte = platform_read(WORLD_LINE)) >= 0;) {
    if (!fso_reader_push(&in, (uint8_t)byte)) continue;
    heard_ms = platform_now_ms();
    return true;
  }
  if (platform_now_ms() - heard_ms > OFF_AFTER_MS) platform_power_off();
  return false;
}

static void transmit(void) {
  fso_end(&out);
  for (int byte; (byte = fso_outbox_take(&out)) >= 0;) {
    while (!platform_can_write(WORLD_LINE)) continue;
    platform_write(WORLD_LINE, (uint8_t)byte);
  }
}

static void tell(const char *type, int32_t value) {
  fso_begin(&out, type);
  fso_put_int(&out, "n", value);
  transmit();
}

/* The world sends its state whenever a flag changes, and when asked. */
static uint8_t flags(void) {
  while (next_frame()) {
    int32_t kilobits = 0;
    if (!fso_is_type(&in, "state")) continue;
    state.answered = number("n");
    state.flags = (uint8_t)number("flags");
    state.position = (fso_direction){number("az"), number("el")};
    state.light.has_power = fso_get_int(&in, "rx", -FSO_MAX, FSO_MAX, &state.light.power_cdbm);
    state.light.has_counts = fso_get_int(&in, "kbits", 0, FSO_MAX, &kilobits);
    state.light.kilobits = (uint32_t)kilobits;
    state.light.errors = (uint32_t)number("errs");
    state.spot.seen = fso_get_int(&in, "spotAz", -FSO_MAX, FSO_MAX, &state.spot.right_urad);
    state.spot.up_urad = number("spotEl");
    state.spot.held = number("hold") == 1;
  }
  return state.flags;
}

/* Waits for a state that is newer than all that we have told the world, as one waits for an ADC. */
static void refresh(void) {
  static int32_t question;
  const uint32_t asked_ms = platform_now_ms();
  question = question % 1000 + 1;
  tell("read", question);
  for (flags(); state.answered != question; flags()) {
    if (platform_now_ms() - asked_ms > FAULT_AFTER_MS) {
      state.flags |= FSO_FAULT;
      return;
    }
    platform_sleep(WORLD_LINE);
  }
}

static void set_beam(bool on) { tell("beam", on); }
static void set_channel(int32_t channel) { tell("channel", channel); }
static void set_rate(int32_t kbps) { tell("rate", kbps); }
static void set_share(int32_t kbps) { tell("share", kbps); }
static void brake(void) { tell("brake", 0); }

static void measure(fso_light *light) {
  refresh();
  *light = state.light;
}

/* `measure` has just refreshed the state. */
static void track(fso_spot *spot) { *spot = state.spot; }

static void move_to(fso_direction target) {
  fso_begin(&out, "move");
  fso_put_int(&out, "az", target.azimuth_urad);
  fso_put_int(&out, "el", target.elevation_urad);
  transmit();
}

static fso_direction position(void) {
  refresh();
  return state.position;
}

static int32_t rates_kbps[MAX_RATES];
static fso_transceiver transceiver = {
    .rates_kbps = rates_kbps,
    .set_beam = set_beam,
    .set_channel = set_channel,
    .set_rate = set_rate,
    .set_share = set_share,
    .flags = flags,
    .measure = measure,
    .track = track,
};
static fso_gimbal gimbal = {.move_to = move_to, .brake = brake, .flags = flags, .position = position};

/* Returns with the world's description of the hardware as the frame in hand. */
static void await_description(void) {
  heard_ms = platform_now_ms();
  for (uint32_t asked_ms = heard_ms - ASK_AGAIN_MS;; platform_sleep(WORLD_LINE)) {
    while (next_frame()) {
      int32_t rung;
      if (fso_is_type(&in, "transceiver") || fso_is_type(&in, "gimbal")) return;
      if (fso_is_type(&in, "rung") && fso_get_int(&in, "n", 0, MAX_RATES - 1, &rung)) {
        rates_kbps[rung] = number("kbps");
        transceiver.rate_count = (uint8_t)(rung + 1);
      }
    }
    if (platform_now_ms() - asked_ms < ASK_AGAIN_MS) continue;
    asked_ms = platform_now_ms();
    tell("describe", 0);
  }
}

void board_start(fso_unit *unit) {
  static char name[FSO_MAX_NAME + 1];
  platform_open(WORLD_LINE);
  await_description();
  fso_get_text(&in, "unit", name, FSO_MAX_NAME);
  const fso_identity identity = {name, PLATFORM_MODEL, (uint32_t)number("boot")};
  if (fso_is_type(&in, "gimbal")) {
    gimbal.min = (fso_direction){number("azMin"), number("elMin")};
    gimbal.max = (fso_direction){number("azMax"), number("elMax")};
    gimbal.step_urad = number("step");
    gimbal.speed_urad_per_s = number("speed");
    gimbal.homes = number("homes") == 1;
    fso_start_gimbal(unit, &gimbal, identity, platform_now_ms());
  } else {
    transceiver.channels = number("channels");
    transceiver.floor_cdbm = number("floor");
    transceiver.lag_ms = number("lag");
    transceiver.view_urad = number("view");
    transceiver.mirror_urad = number("mirror");
    fso_start_transceiver(unit, &transceiver, identity, platform_now_ms());
  }
}
