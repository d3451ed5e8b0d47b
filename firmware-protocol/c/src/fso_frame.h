/* Framing: finds intact frames in a stream of bytes, reads their fields, and queues frames to send. */
#ifndef FSO_FRAME_H
#define FSO_FRAME_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The longest line, with its line feed. */
#define FSO_MAX_LINE 384
/* Holds the longest line, or a few short ones. */
#define FSO_OUTBOX_BYTES 512
/* Every integer on the wire lies between -FSO_MAX and FSO_MAX. */
#define FSO_MAX INT32_C(0x7fffffff)

/* Start it as all zeros. */
typedef struct {
  char line[FSO_MAX_LINE];
  uint16_t length;
  /* Where the fields of an intact frame end; 0 while the line holds none. */
  uint16_t body_length;
} fso_reader;

/* True when `byte` ends an intact frame. Its fields can be read until the next byte is pushed. */
bool fso_reader_push(fso_reader *reader, uint8_t byte);
/* False, with `value` untouched, if the field is missing, is text, or lies outside `min` to `max`. */
bool fso_get_int(const fso_reader *reader, const char *key, int32_t min, int32_t max, int32_t *value);
/* False if the field is missing, is an integer, or is too long. `value` holds `max_length` + 1 characters. */
bool fso_get_text(const fso_reader *reader, const char *key, char *value, uint16_t max_length);
/* Whether the frame's "t" is `type`. */
bool fso_is_type(const fso_reader *reader, const char *type);

/* A ring of whole frames that wait for the line. Start it as all zeros. */
typedef struct {
  char bytes[FSO_OUTBOX_BYTES];
  uint16_t first;
  uint16_t queued;
  /* Of the frame that is being written, which lies behind the queued bytes. */
  uint16_t draft_length;
  uint32_t draft_crc;
  bool draft_overflowed;
} fso_outbox;

void fso_begin(fso_outbox *outbox, const char *type);
void fso_put_int(fso_outbox *outbox, const char *key, int32_t value);
/* Cuts `value` at `max_length`, and writes "?" for each character that text may not hold. */
void fso_put_text(fso_outbox *outbox, const char *key, const char *value, uint16_t max_length);
/* Queues the frame whole, or returns false and queues none of it. */
bool fso_end(fso_outbox *outbox);
/* The next byte to send, or -1 if there is none. */
int fso_outbox_take(fso_outbox *outbox);

/* Room for any 32-bit integer in decimal, with its sign and a NUL. */
#define FSO_DECIMAL_BYTES 12
/* Writes into the end of `buffer`, and returns where the digits start. */
const char *fso_decimal(int32_t value, char buffer[FSO_DECIMAL_BYTES]);

#ifdef __cplusplus
}
#endif
#endif
