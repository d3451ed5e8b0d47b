/* A POSIX host. Each serial line is a pseudo-terminal, whose path is printed. */
#define _XOPEN_SOURCE 700
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "platform.h"

const char PLATFORM_MODEL[] = "reference C firmware, host";

static struct line {
  bool open;
  int master;
  uint8_t in[256], out[512];
  size_t in_next, in_length, out_length;
} lines[LINE_COUNT];

static void fail(const char *what) {
  perror(what);
  exit(1);
}

void platform_start(void) { setvbuf(stdout, NULL, _IOLBF, 0); }

void platform_open(platform_line line) {
  const int master = posix_openpt(O_RDWR | O_NOCTTY);
  if (master < 0 || grantpt(master) != 0 || unlockpt(master) != 0) fail("Cannot make a pseudo-terminal");
  /* Raw from the start, or the terminal would echo our own frames back to us. */
  struct termios mode;
  const int slave = open(ptsname(master), O_RDWR | O_NOCTTY);
  if (slave < 0 || tcgetattr(slave, &mode) != 0) fail(ptsname(master));
  cfmakeraw(&mode);
  if (tcsetattr(slave, TCSANOW, &mode) != 0 || fcntl(master, F_SETFL, O_NONBLOCK) != 0) fail(ptsname(master));
  close(slave);
  lines[line].open = true;
  lines[line].master = master;
  printf("serial%d is %s\n", (int)line, ptsname(master));
}

static bool has_listener(const struct line *line) {
  struct pollfd state = {line->master, POLLIN, 0};
  return line->open && poll(&state, 1, 0) >= 0 && !(state.revents & POLLHUP);
}

/* As on a real line, bytes that nobody takes are lost. */
static void flush(struct line *line) {
  if (line->out_length > 0 && has_listener(line)) {
    const ssize_t taken = write(line->master, line->out, line->out_length);
    (void)taken;
  }
  line->out_length = 0;
}

int platform_read(platform_line which) {
  struct line *line = &lines[which];
  if (line->in_next == line->in_length) {
    const ssize_t count = read(line->master, line->in, sizeof line->in);
    if (count <= 0) return -1;
    line->in_next = 0;
    line->in_length = (size_t)count;
  }
  return line->in[line->in_next++];
}

bool platform_can_write(platform_line line) { return lines[line].open; }

void platform_write(platform_line which, uint8_t byte) {
  struct line *line = &lines[which];
  line->out[line->out_length++] = byte;
  if (byte == '\n' || line->out_length == sizeof line->out) flush(line);
}

uint32_t platform_now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
}

void platform_sleep(platform_line first) {
  struct pollfd waits[LINE_COUNT];
  nfds_t count = 0;
  for (const struct line *line = &lines[first]; line < &lines[LINE_COUNT]; line++) {
    if (line->in_next < line->in_length) return;
    /* A terminal that nobody has open would end the wait at once. */
    if (has_listener(line)) waits[count++] = (struct pollfd){line->master, POLLIN, 0};
  }
  poll(waits, count, 10);
}

uint32_t platform_random(void) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  return (uint32_t)now.tv_sec * 1000003u + (uint32_t)now.tv_nsec;
}

void platform_power_off(void) { exit(0); }
