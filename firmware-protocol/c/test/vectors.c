/* Plays files of test vectors, whose form is in ../../vectors/README.md. Exits 1 at the first difference. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rig.h"

static const char *file_name;
static int line_number, lines_checked;

static fso_unit unit;
static fso_reader reader;
static bool is_reader;
/* Starts just short of its wrap, which the unit must not notice. */
static const uint32_t BOOT_MS = UINT32_MAX - 1234;
static uint32_t now_ms;

/* What has come out, and is not yet matched by a line of the file. */
static char output[1 << 16];
static size_t output_length;

static void fail(const char *problem) {
  printf("%s:%d: %s. Output not yet matched:\n%.*s\n", file_name, line_number, problem, (int)output_length, output);
  exit(1);
}

static void emit(char byte) {
  if (output_length == sizeof output) fail("too much output");
  output[output_length++] = byte;
}

static void tick(void) {
  fso_tick(&unit, now_ms);
  for (int byte; (byte = fso_next_byte(&unit)) >= 0;) emit((char)byte);
}

static size_t unescape(char *text) {
  size_t length = 0;
  for (const char *at = text; *at; at++) {
    unsigned byte = (uint8_t)*at;
    if (byte == '\\') {
      at++;
      if (*at == 'n' || *at == 'r') byte = *at == 'n' ? '\n' : '\r';
      else if (sscanf(at, "x%2x", &byte) == 1) at += 2;
      else fail("unknown escape");
    }
    text[length++] = (char)byte;
  }
  return length;
}

static void feed(char *text, bool retained) {
  const size_t length = unescape(text);
  for (size_t i = 0; i < length; i++) {
    if (!is_reader) {
      fso_receive(&unit, (uint8_t)text[i], retained);
      tick();
    } else if (fso_reader_push(&reader, (uint8_t)text[i])) {
      for (uint16_t place = 0; place < reader.body_length; place++) emit(reader.line[place]);
      emit('}');
    }
  }
}

static void expect(char *text) {
  const size_t length = unescape(text);
  if (length > output_length || memcmp(output, text, length) != 0) fail("this did not come");
  memmove(output, output + length, output_length -= length);
  lines_checked++;
}

static void change_hardware(const char *text) {
  char what[16] = "";
  long first = 0, second = 0;
  const int words = sscanf(text, "%15s %ld %ld", what, &first, &second);
  if (strcmp(what, "lock") == 0) rig_set_flag(FSO_LOCK, first);
  else if (strcmp(what, "fault") == 0) rig_set_flag(FSO_FAULT, first);
  else if (strcmp(what, "light") == 0) rig.light = (fso_light){true, (int32_t)first, true, (uint32_t)second, 3};
  else if (strcmp(what, "hold") == 0) rig.spot.held = first;
  else if (strcmp(what, "spot") == 0) rig.spot = (fso_spot){words == 3, (int32_t)first, (int32_t)second, rig.spot.held};
  else if (strcmp(what, "arrive") == 0) {
    rig.position = rig.target;
    rig_set_flag(FSO_MOVING | FSO_UNHOMED, false);
  } else fail("unknown change of hardware");
  tick();
}

static void begin(const char *kind) {
  is_reader = strcmp(kind, "reader") == 0;
  memset(&reader, 0, sizeof reader);
  if (is_reader) return;
  if (!rig_boot(&unit, kind, now_ms = BOOT_MS)) fail("unknown kind of unit");
  tick();
}

static void play(FILE *file) {
  static char line[8192];
  for (line_number = 1; fgets(line, sizeof line, file); line_number++) {
    line[strcspn(line, "\r\n")] = '\0';
    if (line[0] == '\0' || line[0] == '#') continue;
    if (line[1] != ' ') fail("a line must start with a mark and a space");
    if (line[0] != '<' && output_length > 0) fail("more came than was expected");
    char *rest = line + 2;
    switch (line[0]) {
      case '=': begin(rest); break;
      case '>': feed(rest, false); break;
      case 'R': feed(rest, true); break;
      case '<': expect(rest); break;
      case '!': change_hardware(rest); break;
      case '@':
        for (const uint32_t until_ms = (uint32_t)atol(rest); now_ms - BOOT_MS < until_ms; tick()) now_ms++;
        break;
      default: fail("unknown mark");
    }
  }
  if (output_length > 0) fail("more came than was expected");
}

int main(int count, char **paths) {
  for (int i = 1; i < count; i++) {
    FILE *file = fopen(file_name = paths[i], "r");
    if (!file) fail("cannot be opened");
    play(file);
    fclose(file);
  }
  printf("%d expected frames matched\n", lines_checked);
  return lines_checked == 0;
}
