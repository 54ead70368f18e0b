// The AVR build: a display and a controller, with PROGMEM tables that long loops read through several calls.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WIDTH 128
#define HEIGHT 64
#define X4(n) (uint8_t)((n) * 37), (uint8_t)((n) * 37 + 11), (uint8_t)((n) * 37 + 22), (uint8_t)((n) * 37 + 33)
#define X16(n) X4(n), X4(n + 1), X4(n + 2), X4(n + 3)
#define X64(n) X16(n), X16(n + 4), X16(n + 8), X16(n + 12)
#define X256(n) X64(n), X64(n + 16), X64(n + 32), X64(n + 48)
#define CALLED __attribute__((noinline))

static const uint8_t font[] PROGMEM = {X256(0), X256(64)};
static const uint8_t logo[] PROGMEM = {X256(3)};
static const uint8_t sine[] PROGMEM = {X256(5)};
static const uint8_t crc_table[] PROGMEM = {X256(7)};
static const char idle[] PROGMEM = "idle", heat[] PROGMEM = "heating", cool[] PROGMEM = "cooling";
static const char *const states[] PROGMEM = {idle, heat, cool};

static uint8_t frame[WIDTH * HEIGHT / 8];
static volatile uint16_t reading;

ISR(ADC_vect) { reading = ADC; }

CALLED static void pixel(int16_t x, int16_t y) {
  if (x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT) frame[x + y / 8 * WIDTH] ^= 1 << (y & 7);
}

CALLED static void line(int16_t x, int16_t y, int16_t to_x, int16_t to_y) {
  int16_t steps = abs(to_x - x) + abs(to_y - y) + 1;
  for (int16_t i = 0; i <= steps; i++) pixel(x + (long)(to_x - x) * i / steps, y + (long)(to_y - y) * i / steps);
}

CALLED static void box(int16_t x, int16_t y, uint8_t size) {
  for (uint8_t i = 0; i < size; i++) line(x + i, y, x + i, y + size - 1);
}

CALLED static void bitmap(int16_t x, int16_t y, const uint8_t *columns, uint16_t count, uint8_t scale) {
  for (uint16_t i = 0; i < count; i++)
    for (uint8_t bit = 0; bit < 8; bit++)
      if (pgm_read_byte(columns + i) >> bit & 1) box(x + i * scale, y + bit * scale, scale);
}

CALLED static void text(int16_t x, int16_t y, const char *letters, uint8_t scale) {
  for (; *letters; x += 6 * scale) bitmap(x, y, font + 5 * ((*letters++ - ' ') % 96), 5, scale);
}

CALLED static void show(void) {
  uint8_t crc = 0;
  for (uint16_t i = 0; i < sizeof frame; i++) {
    SPDR = frame[i];
    crc = pgm_read_byte(crc_table + (crc ^ frame[i]));
    while (!(SPSR & _BV(SPIF))) {}
  }
  SPDR = crc;
  memset(frame, 0, sizeof frame);
}

int main(void) {
  char words[24], number[10];
  sei();
  for (uint8_t scale = 1; scale < 4; scale++) {
    bitmap(0, 0, logo, sizeof logo, scale);
    show();
  }
  for (uint8_t phase = 0;; phase++) {
    for (int16_t x = 0; x < WIDTH; x += 4) line(x, 0, x, pgm_read_byte(sine + (uint8_t)(x + phase)) / 4);
    float degrees = 1 / (log(reading / (1024.0 - reading)) / 3950 + 1 / 298.15) - 273.15;
    const char *state = pgm_read_ptr(states + (degrees < 20 ? 1 : degrees > 25 ? 2 : 0));
    snprintf_P(words, sizeof words, PSTR("%S %s"), state, dtostrf(degrees, 5, 1, number));
    text(0, 0, words, 1);
    text(0, 16, strcpy_P(words, state), 2);
    show();
  }
}
