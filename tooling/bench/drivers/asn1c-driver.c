/* Times the code that asn1c made for the type PDU, with the protocol of asn1_driver.erl.
 * Built with -DUPER it uses unaligned PER, and otherwise BER and DER. */
#include <asn_application.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

extern asn_TYPE_descriptor_t PDU;

struct message {
  unsigned char *bytes;
  size_t size;
  void *value;
};

static unsigned char output[1 << 22];

static int decode(const struct message *message, void **value) {
#ifdef UPER
  return uper_decode_complete(0, &PDU, value, message->bytes, message->size).code == RC_OK;
#else
  return ber_decode(0, &PDU, value, message->bytes, message->size).code == RC_OK;
#endif
}

static int encode(const struct message *message) {
#ifdef UPER
  return uper_encode_to_buffer(&PDU, message->value, output, sizeof output).encoded >= 0;
#else
  return der_encode_to_buffer(&PDU, message->value, output, sizeof output).encoded >= 0;
#endif
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(int argc, char **argv) {
  FILE *file = argc == 2 ? fopen(argv[1], "r") : 0;
  if (!file) return 2;
  struct message *messages = 0;
  size_t count = 0, capacity = 0;
  char *line = 0;
  printf("[");
  for (int number = 0; getline(&line, &capacity, file) > 0; number++) {
    const char *hex = strchr(line, ' ') + 1;
    struct message message = {malloc(strlen(hex)), strlen(hex) / 2, 0};
    for (size_t i = 0; i < message.size; i++) {
      char pair[] = {hex[2 * i], hex[2 * i + 1], 0};
      message.bytes[i] = strtol(pair, 0, 16);
    }
    if (!decode(&message, &message.value) || !encode(&message)) continue;
    printf(count ? ",%d" : "%d", number);
    messages = realloc(messages, (count + 1) * sizeof *messages);
    messages[count++] = message;
  }
  printf("]\n");
  fflush(stdout);

  char operation[16];
  for (int milliseconds; scanf("%15s %d", operation, &milliseconds) == 2;) {
    double start = now(), done = 0;
    do {
      for (size_t i = 0; i < count; i++, done++) {
        if (operation[0] == 'e') {
          encode(&messages[i]);
          continue;
        }
        void *value = 0;
        decode(&messages[i], &value);
        ASN_STRUCT_FREE(PDU, value);
      }
    } while (now() - start < milliseconds * 1e6);
    printf("%f\n", (now() - start) / done);
    fflush(stdout);
  }
  return 0;
}
