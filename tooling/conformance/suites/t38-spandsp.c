/* One of spandsp's T.38 terminals, driven a line at a time: t38-spandsp send|receive TIFF VERSION ECM.
 * "SEQUENCE HEX" gives it a packet. "tick" passes 20 ms, and it answers with a line: the packets
 * that it sent, and when the fax is over "end:RESULT:PAGES". */
#include <spandsp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int transmit(t38_core_state_t *core, void *user, const uint8_t *packet, int length, int copies) {
  for (int i = 0; i < length; i++) printf("%02x", packet[i]);
  putchar(' ');
  return 0;
}

static void finished(t30_state_t *t30, void *user, int result) {
  t30_stats_t stats;
  t30_get_transfer_statistics(t30, &stats);
  printf("end:%d:%d ", result, stats.pages_tx + stats.pages_rx);
}

int main(int argc, char **argv) {
  int sending = strcmp(argv[1], "send") == 0;
  t38_terminal_state_t *terminal = t38_terminal_init(NULL, sending, transmit, NULL);
  t38_core_state_t *core = t38_terminal_get_t38_core_state(terminal);
  t30_state_t *t30 = t38_terminal_get_t30_state(terminal);
  if (sending) t30_set_tx_file(t30, argv[2], -1, -1);
  else t30_set_rx_file(t30, argv[2], -1);
  t38_set_t38_version(core, atoi(argv[3]));
  t30_set_ecm_capability(t30, atoi(argv[4]));
  t30_set_phase_e_handler(t30, finished, NULL);

  char line[4096], *hex;
  while (fgets(line, sizeof line, stdin)) {
    if (line[0] == 't') {
      t38_terminal_send_timeout(terminal, 160);
      putchar('\n');
      fflush(stdout);
      continue;
    }
    uint8_t packet[sizeof line / 2];
    int length = 0, sequence = strtol(line, &hex, 10);
    while (sscanf(hex + 1 + 2 * length, "%2hhx", packet + length) == 1) length++;
    t38_core_rx_ifp_packet(core, packet, length, sequence);
  }
  return 0;
}
