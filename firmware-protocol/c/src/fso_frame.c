/* Framing, by rules F1 to F6 of the specification. */
#include "fso_frame.h"

#include <string.h>

#define CRC_START UINT32_C(0xffffffff)
#define TRAILER_BYTES 18

/* Bit by bit, because a table would take 1 KB and the line is slow. */
static uint32_t crc_add(uint32_t crc, char byte) {
  crc ^= (uint8_t)byte;
  for (uint8_t bit = 0; bit < 8; bit++) crc = (crc & 1) ? (crc >> 1) ^ UINT32_C(0xedb88320) : crc >> 1;
  return crc;
}

static void write_trailer(uint32_t running_crc, char trailer[TRAILER_BYTES]) {
  uint32_t crc = ~running_crc;
  memcpy(trailer, ",\"crc\":\"00000000\"}", TRAILER_BYTES);
  for (uint8_t place = 15; place >= 8; place--, crc >>= 4) trailer[place] = "0123456789abcdef"[crc & 15];
}

static bool is_text(char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '{' && c != '}'; }

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Reading */

typedef struct {
  const char *at;
  const char *end;
} span;

typedef struct {
  span key;
  span value;
  bool value_is_text;
} field;

static uint16_t length_of(span text) { return (uint16_t)(text.end - text.at); }

static bool equals(span text, const char *word) {
  return strlen(word) == length_of(text) && memcmp(text.at, word, length_of(text)) == 0;
}

static bool skip(span *rest, char wanted) {
  if (rest->at == rest->end || *rest->at != wanted) return false;
  rest->at++;
  return true;
}

static void skip_spaces(span *rest) {
  while (skip(rest, ' ')) continue;
}

static bool scan_text(span *rest, span *text) {
  if (!skip(rest, '"')) return false;
  text->at = rest->at;
  while (rest->at != rest->end && is_text(*rest->at)) rest->at++;
  text->end = rest->at;
  return skip(rest, '"');
}

static bool scan_integer(span *rest, span *integer) {
  integer->at = rest->at;
  skip(rest, '-');
  const char *digits = rest->at;
  while (rest->at != rest->end && is_digit(*rest->at)) rest->at++;
  integer->end = rest->at;
  return rest->at != digits && (*digits != '0' || rest->at == digits + 1);
}

static bool scan_field(span *rest, field *next) {
  skip_spaces(rest);
  if (!scan_text(rest, &next->key)) return false;
  skip_spaces(rest);
  if (!skip(rest, ':')) return false;
  skip_spaces(rest);
  next->value_is_text = rest->at != rest->end && *rest->at == '"';
  if (!(next->value_is_text ? scan_text(rest, &next->value) : scan_integer(rest, &next->value))) return false;
  skip_spaces(rest);
  return true;
}

static bool is_flat_object(span rest) {
  field next;
  if (!skip(&rest, '{')) return false;
  do {
    if (!scan_field(&rest, &next)) return false;
  } while (skip(&rest, ','));
  return rest.at == rest.end;
}

static bool end_line(fso_reader *reader) {
  uint16_t length = reader->length;
  reader->length = 0;
  if (length == FSO_MAX_LINE) return false;
  if (length > 0 && reader->line[length - 1] == '\r') length--;
  if (length <= TRAILER_BYTES) return false;

  const span body = {reader->line, reader->line + length - TRAILER_BYTES};
  uint32_t crc = CRC_START;
  for (const char *at = body.at; at != body.end; at++) crc = crc_add(crc, *at);
  char trailer[TRAILER_BYTES];
  write_trailer(crc, trailer);
  if (memcmp(body.end, trailer, TRAILER_BYTES) != 0 || !is_flat_object(body)) return false;
  reader->body_length = length_of(body);
  return true;
}

bool fso_reader_push(fso_reader *reader, uint8_t byte) {
  reader->body_length = 0;
  if (byte == '\n') return end_line(reader);
  if (byte == '{') reader->length = 0;
  if (reader->length < FSO_MAX_LINE) reader->line[reader->length++] = (char)byte;
  return false;
}

/* Scans the line again for each key, which costs less RAM than an index. Of a repeated key, the last counts. */
static bool find(const fso_reader *reader, const char *key, bool want_text, span *value) {
  span rest = {reader->line, reader->line + reader->body_length};
  field next;
  bool found = false;
  for (char lead = '{'; skip(&rest, lead) && scan_field(&rest, &next); lead = ',') {
    if (!equals(next.key, key)) continue;
    found = next.value_is_text == want_text;
    *value = next.value;
  }
  return found;
}

bool fso_get_int(const fso_reader *reader, const char *key, int32_t min, int32_t max, int32_t *value) {
  span digits;
  if (!find(reader, key, false, &digits)) return false;
  const bool negative = skip(&digits, '-');
  int32_t number = 0;
  for (; digits.at != digits.end; digits.at++) {
    const int32_t digit = *digits.at - '0';
    if (number > FSO_MAX / 10 || number * 10 > FSO_MAX - digit) return false;
    number = number * 10 + digit;
  }
  if (negative) number = -number;
  if (number < min || number > max) return false;
  *value = number;
  return true;
}

bool fso_get_text(const fso_reader *reader, const char *key, char *value, uint16_t max_length) {
  span text;
  if (!find(reader, key, true, &text) || length_of(text) > max_length) return false;
  memcpy(value, text.at, length_of(text));
  value[length_of(text)] = '\0';
  return true;
}

bool fso_is_type(const fso_reader *reader, const char *type) {
  span text;
  return find(reader, "t", true, &text) && equals(text, type);
}

/* Writing */

static void put(fso_outbox *outbox, char byte) {
  const uint16_t used = (uint16_t)(outbox->queued + outbox->draft_length);
  if (used == FSO_OUTBOX_BYTES || outbox->draft_length == FSO_MAX_LINE) {
    outbox->draft_overflowed = true;
    return;
  }
  outbox->bytes[(outbox->first + used) % FSO_OUTBOX_BYTES] = byte;
  outbox->draft_length++;
  outbox->draft_crc = crc_add(outbox->draft_crc, byte);
}

static void put_all(fso_outbox *outbox, const char *bytes) {
  while (*bytes) put(outbox, *bytes++);
}

static void put_key(fso_outbox *outbox, const char *key) {
  put_all(outbox, outbox->draft_length == 0 ? "{\"" : ",\"");
  put_all(outbox, key);
  put_all(outbox, "\":");
}

const char *fso_decimal(int32_t value, char buffer[FSO_DECIMAL_BYTES]) {
  char *at = buffer + FSO_DECIMAL_BYTES;
  uint32_t size = value < 0 ? 0 - (uint32_t)value : (uint32_t)value;
  *--at = '\0';
  do {
    *--at = (char)('0' + size % 10);
    size /= 10;
  } while (size > 0);
  if (value < 0) *--at = '-';
  return at;
}

void fso_begin(fso_outbox *outbox, const char *type) {
  outbox->draft_length = 0;
  outbox->draft_crc = CRC_START;
  outbox->draft_overflowed = false;
  fso_put_text(outbox, "t", type, FSO_MAX_LINE);
}

void fso_put_int(fso_outbox *outbox, const char *key, int32_t value) {
  char buffer[FSO_DECIMAL_BYTES];
  put_key(outbox, key);
  put_all(outbox, fso_decimal(value, buffer));
}

void fso_put_text(fso_outbox *outbox, const char *key, const char *value, uint16_t max_length) {
  put_key(outbox, key);
  put(outbox, '"');
  for (uint16_t i = 0; i < max_length && value[i]; i++) put(outbox, is_text(value[i]) ? value[i] : '?');
  put(outbox, '"');
}

bool fso_end(fso_outbox *outbox) {
  char trailer[TRAILER_BYTES];
  write_trailer(outbox->draft_crc, trailer);
  for (uint8_t i = 0; i < TRAILER_BYTES; i++) put(outbox, trailer[i]);
  put(outbox, '\n');
  if (outbox->draft_overflowed) return false;
  outbox->queued = (uint16_t)(outbox->queued + outbox->draft_length);
  return true;
}

int fso_outbox_take(fso_outbox *outbox) {
  if (outbox->queued == 0) return -1;
  const uint8_t byte = (uint8_t)outbox->bytes[outbox->first];
  outbox->first = (uint16_t)((outbox->first + 1) % FSO_OUTBOX_BYTES);
  outbox->queued--;
  return byte;
}
