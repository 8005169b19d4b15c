/* The round of chain_round.ts in plain C, with FreeBSD's sizes and layouts, for packets of one buffer.
 * It has free lists and reference counts, but no checks, statistics or budget. It is not kernel code. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define CALL __attribute__((noipa)) static

enum { INLINE_BYTES = 160, CLUSTER_BYTES = 2048, LINK_ROOM = 16, READ_AHEAD = 60 };
enum { ROUNDS = 1000, TRIALS = 2000 };

struct cluster { struct cluster *next; int refs; char bytes[CLUSTER_BYTES]; };
struct buffer {
  struct buffer *next;
  struct cluster *cluster;
  char *data;
  int length, packet_length;
  char bytes[INLINE_BYTES];
};

static struct buffer *free_buffers;
static struct cluster *free_clusters;

CALL struct buffer *new_buffer(struct buffer *next, int packet_length) {
  struct buffer *b = free_buffers;
  if (b) free_buffers = b->next; else b = malloc(sizeof *b);
  b->next = next, b->cluster = NULL, b->data = b->bytes;
  b->length = 0, b->packet_length = packet_length;
  return b;
}

CALL struct cluster *new_cluster(void) {
  struct cluster *c = free_clusters;
  if (c) free_clusters = c->next; else c = malloc(sizeof *c);
  c->refs = 1;
  return c;
}

CALL struct buffer *free_buffer(struct buffer *b) {
  struct buffer *next = b->next;
  if (b->cluster && --b->cluster->refs == 0) b->cluster->next = free_clusters, free_clusters = b->cluster;
  b->next = free_buffers, free_buffers = b;
  return next;
}

CALL void free_chain(struct buffer *b) {
  while (b) b = free_buffer(b);
}

CALL struct buffer *receive(const char *frame, int length) {
  struct buffer *b = new_buffer(NULL, length);
  if (length > INLINE_BYTES) b->cluster = new_cluster(), b->data = b->cluster->bytes;
  else if (length + LINK_ROOM <= INLINE_BYTES) b->data += LINK_ROOM;
  memcpy(b->data, frame, b->length = length);
  return b;
}

CALL void trim(struct buffer *b, int count) {
  b->data += count, b->length -= count, b->packet_length -= count;
}

CALL struct buffer *pull_up(struct buffer *b, int count) {
  struct buffer *head = new_buffer(b, b->packet_length);
  if (count < READ_AHEAD) count = READ_AHEAD;
  if (count > b->length) count = b->length;
  memcpy(head->data, b->data, head->length = count);
  b->data += count, b->length -= count;
  if (b->length == 0) head->next = free_buffer(b);
  return head;
}

/* After a pull-up there is no leading space, so this always takes a new head. */
CALL struct buffer *prepend(struct buffer *b, int count) {
  struct buffer *head = new_buffer(b, b->packet_length + count);
  head->data += (INLINE_BYTES - count) & ~7, head->length = count;
  return head;
}

CALL struct buffer *copy_packet(struct buffer *b) {
  struct buffer *head, **link = &head;
  for (; b; b = b->next, link = &(*link)->next) {
    struct buffer *copy = *link = new_buffer(NULL, b->packet_length);
    copy->length = b->length;
    if (b->cluster) copy->cluster = b->cluster, copy->data = b->data, b->cluster->refs++;
    else memcpy(copy->data += b->data - b->bytes, b->data, b->length);
  }
  return head;
}

static double now_ns(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(int count, char **words) {
  static char frame[CLUSTER_BYTES];
  for (int word = 1; word < count; word++) {
    int length = atoi(words[word]);
    double best_ns = 1e9;
    for (int trial = 0; trial < TRIALS; trial++) {
      double start_ns = now_ns();
      for (int round = 0; round < ROUNDS; round++) {
        struct buffer *b = receive(frame, length);
        trim(b, 14);
        b = prepend(pull_up(b, 40), 14);
        struct buffer *copy = copy_packet(b);
        free_chain(b), free_chain(copy);
      }
      double ns = (now_ns() - start_ns) / ROUNDS;
      if (ns < best_ns) best_ns = ns;
    }
    printf("%c%.1f", word == 1 ? '[' : ',', best_ns);
  }
  puts("]");
}
