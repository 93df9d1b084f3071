/* Times spandsp on raw samples: spandsp dtmf|g722-encode|g722-decode FILE SECONDS.
   Prints nanoseconds a 20 ms frame, then the digits heard in one pass. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <spandsp.h>

static int16_t samples[1 << 20];
static uint8_t coded[1 << 19];

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

int main(int argc, char **argv) {
  FILE *file = argc == 4 ? fopen(argv[2], "rb") : NULL;
  if (!file) return 2;
  int count = fread(samples, 2, 1 << 20, file);
  int dtmf = !strcmp(argv[1], "dtmf"), encode = !strcmp(argv[1], "g722-encode");
  int frame = dtmf ? 160 : 320;
  dtmf_rx_state_t *detector = dtmf_rx_init(NULL, NULL, NULL);
  g722_encode_state_t *encoder = g722_encode_init(NULL, 64000, 0);
  g722_decode_state_t *decoder = g722_decode_init(NULL, 64000, 0);
  if (!dtmf) g722_encode(encoder, coded, samples, count);
  char digits[129] = "";
  int16_t decoded[320];
  long frames = 0;
  double start = now();
  do {
    for (int at = 0; at + frame <= count; at += frame, frames++) {
      if (dtmf) dtmf_rx(detector, samples + at, frame);
      else if (encode) g722_encode(encoder, coded + at / 2, samples + at, frame);
      else g722_decode(decoder, decoded, coded + at / 2, frame / 2);
    }
    dtmf_rx_get(detector, digits, 128);
  } while (now() - start < atof(argv[3]) * 1e9);
  printf("%f %s\n", (now() - start) / frames, digits);
  return 0;
}
