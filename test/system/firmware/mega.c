/*
 * An Arduino Mega 2560 under simavr, on a pseudo-terminal: mega BOOTLOADER.hex SKETCH.hex
 *
 * It has the board's reset circuit: opening the port raises DTR, which resets the chip if DTR was low, and closing it
 * drops DTR if the port's HUPCL flag is set. Pins 2 and 3 step an azimuth shaft, and 4 and 5 an elevation shaft, whose
 * home sensors are on pins 6 and 7. It prints the port's path, each reset, and where the shafts come to rest.
 * SIGUSR1 presses the reset button.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { HZ = 16000000, BOOTLOADER = 0x3e000, HURRY_CYCLES = 24, SLICES_PER_S = 250 };

typedef struct {
  long steps;
  avr_irq_t *direction, *sensor;
} shaft;

static avr_t *avr;
static int port, has_room = 1;
static volatile sig_atomic_t pressed;
static shaft shafts[2] = {{.steps = 700}, {.steps = -300}};
static avr_cycle_count_t stepped_at;

static double now_s(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static avr_irq_t *pin(char bank, int bit) { return avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(bank), bit); }
static avr_irq_t *uart(int line) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), line); }

static void on_step(avr_irq_t *irq, uint32_t high, void *each) {
  shaft *turned = each;
  if (!high || irq->value) return;
  turned->steps += turned->direction->value ? 1 : -1;
  avr_raise_irq(turned->sensor, turned->steps >= 0);
  stepped_at = avr->cycle;
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
  const char byte = value;
  if (write(port, &byte, 1) < 0) return;
}

static void on_room(avr_irq_t *irq, uint32_t value, void *room) { has_room = room != NULL; }
static void on_button(int number) { pressed = 1; }

static void load(const char *path) {
  ihex_chunk_p chunks;
  const int count = read_ihex_chunks(path, &chunks);
  if (count < 1) exit(2);
  for (int each = 0; each < count; each++) memcpy(avr->flash + chunks[each].baseaddr, chunks[each].data, chunks[each].size);
}

static void reset(void) {
  uint32_t flags = 0;
  avr_reset(avr);
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  /* Or simavr looks at each low interrupt pin in every cycle, and pins 2 and 3 are such. */
  for (int line = 0; line < 8; line++) avr_extint_set_strict_lvl_trig(avr, line, 0);
  has_room = 1;
  /* The reset has cleared the inputs, and simavr passes on changes only. */
  for (int axis = 0; axis < 2; axis++) avr_raise_irq(shafts[axis].sensor, 0);
  puts("reset");
}

int main(int count, char **words) {
  struct termios modes;
  setvbuf(stdout, NULL, _IOLBF, 0);
  signal(SIGUSR1, on_button);
  avr = avr_make_mcu_by_name("atmega2560");
  avr_init(avr);
  avr->frequency = HZ;
  avr->codeend = avr->flashend;
  avr->reset_pc = BOOTLOADER;
  load(words[1]);
  load(words[2]);
  shafts[0].direction = pin('E', 5), shafts[0].sensor = pin('H', 3);
  shafts[1].direction = pin('E', 3), shafts[1].sensor = pin('H', 4);
  avr_irq_register_notify(pin('E', 4), on_step, &shafts[0]);
  avr_irq_register_notify(pin('G', 5), on_step, &shafts[1]);
  avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
  avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_room, &has_room);
  avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_room, NULL);

  port = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (port < 0 || grantpt(port) || unlockpt(port) || tcgetattr(port, &modes)) return 2;
  /* As Linux hands out a USB serial port. */
  cfmakeraw(&modes);
  modes.c_cflag |= HUPCL;
  tcsetattr(port, TCSANOW, &modes);
  close(open(ptsname(port), O_RDWR | O_NOCTTY));
  printf("port %s\n", ptsname(port));

  /* The chip's time is kept to the wall's. On a busy machine it lags, and a byte waits for the chip's time of its coming. */
  double chip_s = now_s(), came_s = 0, heard_s = 0;
  for (int dtr = 0, powered = 0; getppid() != 1;) {
    struct pollfd line = {port, POLLIN, 0};
    poll(&line, 1, 0);
    const int open = !(line.revents & POLLHUP);
    if ((open && !dtr) || pressed) reset(), chip_s = now_s(), pressed = 0, powered = 1;
    dtr = open || (dtr && !tcgetattr(port, &modes) && !(modes.c_cflag & HUPCL));
    if (!(line.revents & POLLIN)) came_s = 0;
    else if (came_s == 0) came_s = now_s();
    if (avr->pc < BOOTLOADER && chip_s < now_s() - 0.2) chip_s = now_s() - 0.2;
    char byte;
    if (came_s != 0 && (came_s <= chip_s || avr->pc < BOOTLOADER)) {
      while (has_room && read(port, &byte, 1) == 1) avr_raise_irq(uart(UART_IRQ_INPUT), (uint8_t)byte), heard_s = chip_s;
    }
    for (int axis = 0; axis < 2; axis++) avr_raise_irq(shafts[axis].sensor, shafts[axis].steps >= 0);
    /* To catch up while no byte comes, the sketch gets fewer instructions in each of its ms. */
    const int hurries = chip_s < now_s() - 0.02 && chip_s > heard_s + 0.015;
    for (const avr_cycle_count_t end = avr->cycle + HZ / SLICES_PER_S; powered && avr->cycle < end;) {
      if (avr_run(avr) == cpu_Crashed) return 3;
      if (hurries && avr->pc < BOOTLOADER) avr->cycle += HURRY_CYCLES;
    }
    if (stepped_at && avr->cycle > stepped_at + HZ / 4) {
      printf("shafts %ld %ld\n", shafts[0].steps, shafts[1].steps);
      stepped_at = 0;
    }
    chip_s += 1.0 / SLICES_PER_S;
    const double ahead_s = chip_s - now_s();
    if (ahead_s > 0) usleep(1e6 * ahead_s);
  }
}
