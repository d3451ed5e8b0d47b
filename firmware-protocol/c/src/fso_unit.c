/* What every unit does: hello, status, lease, watchdog and stop. */
#include <string.h>

#include "fso_role.h"

#define PROTOCOL_VERSION 1
#define BEAT_MS 500
#define LEASE_MS 2000
#define MAX_DEADLINE_MS 10000
#define UNNAMED_STOP 1

/* The integers that each command carries beside its id, lease and deadline. */
static const struct {
  const char *type;
  const char *keys[2];
  int32_t min, max;
} VERBS[FSO_VERB_COUNT] = {
    [FSO_CLAIM] = {"claim", {"boot"}, 1, FSO_MAX},
    [FSO_BEAT] = {"beat", {NULL}, 0, 0},
    [FSO_POLL] = {"poll", {NULL}, 0, 0},
    [FSO_RELEASE] = {"release", {NULL}, 0, 0},
    [FSO_RESUME] = {"resume", {"stop"}, 1, FSO_MAX},
    [FSO_POINT] = {"point", {"az", "el"}, -FSO_MAX, FSO_MAX},
    [FSO_SET_BEAM] = {"beam", {"on"}, 0, 1},
    [FSO_SET_CHANNEL] = {"channel", {"ch"}, 0, FSO_MAX},
    [FSO_SET_RATE] = {"rate", {"kbps"}, 1, FSO_MAX},
    [FSO_SET_SHARE] = {"share", {"kbps"}, 0, FSO_MAX},
    [FSO_ATTENUATE] = {"attenuate", {"cdb"}, 0, FSO_MAX},
};

static int32_t uptime_ms(const fso_unit *unit) { return fso_wrapped(unit->now_ms - unit->booted_ms); }

/* Reports. A hello or status that finds no room is owed, and is written afresh once the outbox is empty. */

static void send_hello(fso_unit *unit) {
  fso_outbox *out = &unit->outbox;
  fso_begin(out, "hello");
  fso_put_int(out, "v", PROTOCOL_VERSION);
  fso_put_text(out, "unit", unit->identity.name, FSO_MAX_NAME);
  fso_put_text(out, "kind", unit->role->kind, FSO_MAX_LINE);
  fso_put_text(out, "model", unit->identity.model, FSO_MAX_MODEL);
  fso_put_int(out, "boot", (int32_t)unit->identity.boot_id);
  fso_put_int(out, "ms", uptime_ms(unit));
  if (unit->leased) fso_put_text(out, "holder", unit->holder, FSO_MAX_HOLDER);
  unit->role->put_abilities(unit);
  unit->hello_owed = !fso_end(out);
}

uint8_t fso_begin_status(fso_unit *unit, const char *type) {
  fso_outbox *out = &unit->outbox;
  unit->reported_flags = unit->role->flags(unit);
  fso_begin(out, type);
  fso_put_int(out, "ms", uptime_ms(unit));
  fso_put_int(out, "lease", unit->leased ? unit->lease : 0);
  fso_put_int(out, "ack", unit->leased ? unit->last_id : 0);
  fso_put_int(out, "stop", unit->stop);
  if (unit->reported_flags & FSO_FAULT) fso_put_int(out, "fault", 1);
  return unit->reported_flags;
}

static void send_status(fso_unit *unit) {
  unit->role->put_status(unit);
  unit->status_owed = !fso_end(&unit->outbox);
}

static void send_refusal(fso_unit *unit, int32_t id, fso_refusal why) {
  fso_begin(&unit->outbox, "refuse");
  fso_put_int(&unit->outbox, "id", id);
  fso_put_text(&unit->outbox, "why", why, FSO_MAX_LINE);
  fso_end(&unit->outbox);
}

/* Commands. Each step returns its refusal, in the order of rule C4. */

static fso_refusal decode(const fso_reader *frame, fso_command *command) {
  uint8_t verb = 0;
  while (verb < FSO_VERB_COUNT && !fso_is_type(frame, VERBS[verb].type)) verb++;
  if (verb == FSO_VERB_COUNT) return "unknown";
  command->verb = (fso_verb)verb;
  if (!fso_get_int(frame, "lease", 1, FSO_MAX, &command->lease)) return "invalid";
  if (!fso_get_int(frame, "by", 0, FSO_MAX, &command->by)) return "invalid";
  for (uint8_t i = 0; i < 2 && VERBS[verb].keys[i]; i++) {
    if (!fso_get_int(frame, VERBS[verb].keys[i], VERBS[verb].min, VERBS[verb].max, &command->values[i])) {
      return "invalid";
    }
  }
  if (verb == FSO_CLAIM && !fso_get_text(frame, "holder", command->holder, FSO_MAX_HOLDER)) return "invalid";
  return NULL;
}

/* Lets a command in if it is the holder's, new and on time. That uses up its id and renews the lease. */
static fso_refusal admit(fso_unit *unit, const fso_command *command) {
  const bool known = command->lease == unit->lease;
  const bool claims = command->verb == FSO_CLAIM;
  if (unit->leased && !known) return "held";
  if (claims ? (uint32_t)command->values[0] != unit->identity.boot_id : !unit->leased) return "no-lease";
  if (known && command->id <= unit->last_id) return "repeated";
  if (fso_wrapped((uint32_t)command->by - (uint32_t)uptime_ms(unit)) > MAX_DEADLINE_MS) return "expired";
  if (claims) memcpy(unit->holder, command->holder, sizeof unit->holder);
  unit->leased = true;
  unit->lease = command->lease;
  unit->last_id = command->id;
  unit->heard_ms = unit->now_ms;
  return NULL;
}

static fso_refusal obey(fso_unit *unit, const fso_command *command) {
  switch (command->verb) {
    case FSO_CLAIM:
    case FSO_BEAT:
    case FSO_POLL: return NULL;
    case FSO_RELEASE:
      unit->leased = false;
      unit->role->make_safe(unit);
      return NULL;
    case FSO_RESUME:
      if (unit->stop != 0 && unit->stop != command->values[0]) return "stopped";
      unit->stop = unit->replaced_stop = 0;
      return NULL;
    default: return unit->role->obey(unit, command);
  }
}

static void take_frame(fso_unit *unit, bool retained) {
  const fso_reader *frame = &unit->reader;
  if (fso_is_type(frame, "stop")) {
    unit->role->make_safe(unit);
    int32_t token;
    if (!fso_get_int(frame, "stop", 1, FSO_MAX, &token)) token = UNNAMED_STOP;
    if (token != unit->stop && token != unit->replaced_stop) {
      unit->replaced_stop = token == UNNAMED_STOP || unit->stop == UNNAMED_STOP ? 0 : unit->stop;
      unit->stop = token;
    }
    send_status(unit);
    return;
  }
  if (fso_is_type(frame, "who")) {
    send_hello(unit);
    return;
  }
  /* Only what has an id is answered, and never a refusal, so a line that echoes cannot start an endless exchange. */
  fso_command command = {0};
  if (fso_is_type(frame, "refuse") || !fso_get_int(frame, "id", 1, FSO_MAX, &command.id)) return;
  fso_refusal why = decode(frame, &command);
  if (!why && retained) why = "retained";
  if (!why) why = admit(unit, &command);
  if (!why) why = obey(unit, &command);
  if (why) send_refusal(unit, command.id, why);
  else if (command.verb != FSO_BEAT) send_status(unit);
}

void fso_start(fso_unit *unit, const fso_role *role, fso_identity identity, uint32_t now_ms) {
  unit->role = role;
  unit->identity = identity;
  /* Into 1 to 2^31 - 1, such that the neighbouring values of a counter stay apart. */
  unit->identity.boot_id = identity.boot_id % (uint32_t)FSO_MAX;
  if (unit->identity.boot_id == 0) unit->identity.boot_id = (uint32_t)FSO_MAX;
  unit->booted_ms = unit->now_ms = unit->beat_ms = now_ms;
  role->make_safe(unit);
  unit->reported_flags = role->flags(unit);
  send_hello(unit);
}

void fso_tick(fso_unit *unit, uint32_t now_ms) {
  unit->now_ms = now_ms;
  const bool lapses = unit->leased && now_ms - unit->heard_ms >= LEASE_MS;
  const bool beats = now_ms - unit->beat_ms >= BEAT_MS;
  if (lapses) unit->leased = false;
  if (beats) unit->beat_ms = now_ms - (now_ms - unit->beat_ms) % BEAT_MS;

  /* The guard keeps its own copy of the flags: a status may have been the first to see them change. */
  const uint8_t flags = unit->role->flags(unit);
  const bool guards = !unit->leased && (lapses || beats || flags != unit->guarded_flags);
  unit->guarded_flags = flags;
  if (guards && !unit->role->may_be_left(unit, flags)) unit->role->make_safe(unit);

  const bool drained = unit->outbox.queued == 0;
  if (lapses || beats || flags != unit->reported_flags || (drained && unit->status_owed)) send_status(unit);
  if (drained && unit->hello_owed) send_hello(unit);
}

void fso_receive(fso_unit *unit, uint8_t byte, bool retained) {
  if (fso_reader_push(&unit->reader, byte)) take_frame(unit, retained);
}

int fso_next_byte(fso_unit *unit) { return fso_outbox_take(&unit->outbox); }
