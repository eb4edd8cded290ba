/* Zeroed memory for arrays that are read at random. A large one gets huge pages where the system
 * has them, which spares most page faults and misses of the TLB. */
#pragma once

#include "base/error.h"

/* Release it with free(). */
void *es_huge_pages_new(size_t bytes, es_error *error);

/* For an array that is soon filled and soon gone: it is not zeroed, can take up to twice its size,
 * and is released with free(). */
void *es_allocate_large(size_t count, size_t item_bytes, es_error *error);
