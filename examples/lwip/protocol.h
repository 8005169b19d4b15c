// The line protocol of `pktbuf fuzz exec`, for a buffer library in C. The library's side is a table
// of calls and the four functions at the end.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A statement's arguments, sorted by kind. The numbers are in the order in which they came.
struct statement {
  void **target, **a, **b; // Where the chains are kept that it names. NULL there is unbound.
  long numbers[2];         // `all` is LONG_MAX.
  const uint8_t *data;
  size_t length;
};

// A call gives one of these, or a number that is its result.
enum { RESULT_OK = -1, RESULT_NULL = -2 };

struct call {
  const char *name;
  int64_t (*run)(const struct statement *);
};

// Answers statements until the input ends. `calls` ends with an empty row; `fail` needs none.
int serve(const struct call *calls);
// For the library's allocator to ask. It counts the allocation.
bool allocation_fails(void);
uint32_t crc32_update(uint32_t crc, const void *bytes, size_t length);

size_t chain_pktlen(const void *chain);
uint32_t chain_crc32(const void *chain);
void chain_free(void *chain);
long buffers_in_use(void);
