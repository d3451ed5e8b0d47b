/*
 * A libFuzzer target: any bytes go into a unit, which must stay sound and safe.
 *
 * Chance would never hit a CRC, so a few bytes of the input are taken as instructions rather than sent.
 */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rig.h"

enum {
  SEAL = '}',    /* Close the line with its right CRC. */
  WAIT = '^',    /* Let 300 ms pass. */
  LOCK = '&',    /* Gain or lose the lock. */
  FAULT = '*',   /* Raise or clear a fault. */
  CHOKE = '|',   /* Block or free the line to the controller. */
  RETAIN = '~',  /* Set or clear the retained flag. */
  LITERAL = '\\' /* Send the next byte, whatever it is. */
};

typedef struct {
  fso_unit *unit;
  fso_reader controller;
  uint32_t now_ms, crc;
  bool choked, retained;
} trial;

/* Written apart from the one under test. */
static uint32_t crc_add(uint32_t crc, uint8_t byte) {
  for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (((crc ^ (uint32_t)(byte >> bit)) & 1) * 0xedb88320u);
  return crc;
}

static void send(trial *run, uint8_t byte) {
  run->crc = crc_add(byte == '{' ? ~0u : run->crc, byte);
  fso_receive(run->unit, byte, run->retained);
}

static void seal(trial *run) {
  char trailer[32];
  snprintf(trailer, sizeof trailer, ",\"crc\":\"%08x\"}\n", (unsigned)~run->crc);
  for (const char *at = trailer; *at; at++) send(run, (uint8_t)*at);
}

static void tick_and_check(trial *run) {
  fso_tick(run->unit, run->now_ms);
  for (int byte; !run->choked && (byte = fso_next_byte(run->unit)) >= 0;) {
    assert(fso_reader_push(&run->controller, (uint8_t)byte) == (byte == '\n'));
  }
  const bool vouched = (rig.flags & (FSO_LOCK | FSO_FAULT)) == FSO_LOCK;
  const bool attended = run->unit->leased && run->now_ms - run->unit->heard_ms < 2000;
  if (rig.flags & FSO_BEAM) assert(run->unit->stop == 0 && (attended || vouched));
  if (rig.flags & FSO_MOVING) assert(run->unit->stop == 0 && attended);
  assert(labs(rig.target.azimuth_urad) <= 3000000 && labs(rig.target.elevation_urad) <= 500000);
}

static void try_kind(const char *kind, const uint8_t *bytes, size_t size) {
  /* On the heap, where the sanitizer guards both ends. The clock wraps a second after boot. */
  trial run = {.unit = malloc(sizeof(fso_unit)), .now_ms = UINT32_MAX - 1000};
  rig_boot(run.unit, kind, run.now_ms);
  /* The longest spot, and a hold, which must never pass for a lock. */
  rig.spot = (fso_spot){true, -FSO_MAX, -FSO_MAX, true};
  for (size_t i = 0; i < size; i++) {
    switch (bytes[i]) {
      case SEAL: seal(&run); break;
      case WAIT: run.now_ms += 300; break;
      case LOCK: rig.flags ^= FSO_LOCK; break;
      case FAULT: rig.flags ^= FSO_FAULT; break;
      case CHOKE: run.choked = !run.choked; break;
      case RETAIN: run.retained = !run.retained; break;
      default:
        if (bytes[i] == LITERAL && i + 1 < size) i++;
        send(&run, bytes[i]);
        if (bytes[i] != '\n') continue;
    }
    tick_and_check(&run);
  }
  /* Whatever came before, a stop gets through. */
  for (const char *at = "{\"t\":\"stop\",\"stop\":77"; *at; at++) send(&run, (uint8_t)*at);
  seal(&run);
  assert(run.unit->stop == 77);
  tick_and_check(&run);
  free(run.unit);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  try_kind("tracker", bytes, size);
  try_kind("gimbal", bytes, size);
  return 0;
}
