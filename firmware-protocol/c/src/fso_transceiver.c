/* The transceiver: its settings, its readings, and its safe state, which is dark and without a share. */
#include <string.h>

#include "fso_role.h"

/* Any more, and the longest hello would not fit a line. */
#define MAX_RATES_TEXT 76
#define MAX_TRACKER_RATES_TEXT 38

static uint8_t flags(const fso_unit *unit) { return unit->board.transceiver->flags(); }

static int32_t top_rate_kbps(const fso_transceiver *board) { return board->rates_kbps[board->rate_count - 1]; }

static bool has_sensor(const fso_transceiver *board) { return board->track && board->view_urad > 0; }

static bool append_rate(char text[MAX_RATES_TEXT + 1], const char *separator, int32_t kbps) {
  char buffer[FSO_DECIMAL_BYTES];
  const char *digits = fso_decimal(kbps, buffer);
  if (strlen(text) + strlen(separator) + strlen(digits) > MAX_RATES_TEXT) return false;
  strcat(strcat(text, separator), digits);
  return true;
}

static void put_abilities(fso_unit *unit) {
  const fso_transceiver *board = unit->board.transceiver;
  char rates[MAX_RATES_TEXT + 1] = "";
  uint8_t listed = 0;
  while (listed < board->rate_count && append_rate(rates, listed ? "," : "", board->rates_kbps[listed])) listed++;
  if (listed < board->rate_count || (has_sensor(board) && strlen(rates) > MAX_TRACKER_RATES_TEXT)) {
    rates[0] = '\0';
    append_rate(rates, "", board->rates_kbps[0]);
    append_rate(rates, "-", top_rate_kbps(board));
  }
  fso_put_text(&unit->outbox, "rates", rates, MAX_RATES_TEXT);
  fso_put_int(&unit->outbox, "channels", board->channels);
  fso_put_int(&unit->outbox, "floor", board->floor_cdbm);
  fso_put_int(&unit->outbox, "lag", board->lag_ms);
  if (!has_sensor(board)) return;
  fso_put_int(&unit->outbox, "view", board->view_urad);
  if (board->mirror_urad > 0) fso_put_int(&unit->outbox, "mirror", board->mirror_urad);
}

static void put_status(fso_unit *unit) {
  const fso_transceiver *board = unit->board.transceiver;
  fso_outbox *out = &unit->outbox;
  fso_light light = {0};
  fso_spot spot = {0};
  board->measure(&light);
  if (has_sensor(board)) board->track(&spot);
  const uint8_t state = fso_begin_status(unit, "light");
  fso_put_int(out, "beam", (state & FSO_BEAM) != 0);
  fso_put_int(out, "ch", unit->channel);
  fso_put_int(out, "rate", unit->rate_kbps);
  fso_put_int(out, "share", unit->share_kbps);
  fso_put_int(out, "lock", (state & FSO_LOCK) != 0);
  if (light.has_power) fso_put_int(out, "rx", light.power_cdbm);
  if (light.has_counts) {
    fso_put_int(out, "kbits", fso_wrapped(light.kilobits));
    fso_put_int(out, "errs", fso_wrapped(light.errors));
  }
  if (!spot.seen) return;
  fso_put_int(out, "spotAz", spot.right_urad);
  fso_put_int(out, "spotEl", spot.up_urad);
  if (spot.held && board->mirror_urad > 0) fso_put_int(out, "hold", 1);
}

static void apply(int32_t *setting, void (*set)(int32_t), int32_t value) {
  *setting = value;
  if (set) set(value);
}

static bool offers_rate(const fso_transceiver *board, int32_t kbps) {
  for (uint8_t i = 0; i < board->rate_count; i++) {
    if (board->rates_kbps[i] == kbps) return true;
  }
  return false;
}

static fso_refusal obey(fso_unit *unit, const fso_command *command) {
  const fso_transceiver *board = unit->board.transceiver;
  const int32_t value = command->values[0];
  switch (command->verb) {
    case FSO_SET_BEAM:
      if (value && unit->stop) return "stopped";
      if (value && (flags(unit) & FSO_FAULT)) return "fault";
      board->set_beam(value == 1);
      return NULL;
    case FSO_SET_CHANNEL:
      if (value >= board->channels) return "range";
      apply(&unit->channel, board->set_channel, value);
      return NULL;
    case FSO_SET_RATE:
      if (!offers_rate(board, value)) return "range";
      apply(&unit->rate_kbps, board->set_rate, value);
      return NULL;
    case FSO_SET_SHARE:
      if (value > top_rate_kbps(board)) return "range";
      apply(&unit->share_kbps, board->set_share, value);
      return NULL;
    default: return "unsupported";
  }
}

static void make_safe(fso_unit *unit) {
  unit->board.transceiver->set_beam(false);
  apply(&unit->share_kbps, unit->board.transceiver->set_share, 0);
}

/* Hardware with a fault cannot vouch for its lock. */
static bool may_be_left(const fso_unit *unit, uint8_t state) {
  return (state & (FSO_LOCK | FSO_FAULT)) == FSO_LOCK || (!(state & FSO_BEAM) && unit->share_kbps == 0);
}

void fso_start_transceiver(fso_unit *unit, const fso_transceiver *board, fso_identity identity, uint32_t now_ms) {
  static const fso_role role = {"transceiver", flags, put_abilities, put_status, obey, make_safe, may_be_left};
  memset(unit, 0, sizeof *unit);
  unit->board.transceiver = board;
  fso_start(unit, &role, identity, now_ms);
  apply(&unit->channel, board->set_channel, 0);
  apply(&unit->rate_kbps, board->set_rate, board->rates_kbps[0]);
}
