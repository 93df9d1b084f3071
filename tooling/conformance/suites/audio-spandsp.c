/* Prints what spandsp makes of raw samples, or of G.722, on standard input:
   dtmf | cng | ced | bell202 | v23 | g722 BIT_RATE */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <spandsp.h>

static int16_t samples[1 << 20];
static uint8_t coded[1 << 19];

static void on_message(void *user, const uint8_t *message, int length) {
  for (int i = 0; i < length; i++) printf("%02x", message[i]);
}

static void on_tone(void *user, int tone, int level, int delay) {
  if (tone != MODEM_CONNECT_TONES_NONE) puts(modem_connect_tone_to_str(tone));
}

int main(int argc, char **argv) {
  if (argc < 2) return 2;
  if (argc == 3 && !strcmp(argv[1], "g722")) {
    int length = fread(coded, 1, sizeof coded, stdin);
    int count = g722_decode(g722_decode_init(NULL, atoi(argv[2]), 0), samples, coded, length);
    for (int i = 0; i < count; i++) printf("%d ", samples[i]);
    return 0;
  }
  int count = fread(samples, 2, 1 << 20, stdin);
  if (!strcmp(argv[1], "dtmf")) {
    char digits[129];
    dtmf_rx_state_t *detector = dtmf_rx_init(NULL, NULL, NULL);
    dtmf_rx(detector, samples, count);
    dtmf_rx_get(detector, digits, 128);
    puts(digits);
  } else if (!strcmp(argv[1], "cng") || !strcmp(argv[1], "ced")) {
    int type = argv[1][1] == 'n' ? MODEM_CONNECT_TONES_FAX_CNG : MODEM_CONNECT_TONES_ANS_PR;
    modem_connect_tones_rx(modem_connect_tones_rx_init(NULL, type, on_tone, NULL), samples, count);
  } else {
    int standard = strcmp(argv[1], "v23") ? ADSI_STANDARD_CLASS : ADSI_STANDARD_CLIP;
    adsi_rx(adsi_rx_init(NULL, standard, on_message, NULL), samples, count);
  }
  return 0;
}
