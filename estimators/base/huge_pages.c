/* Large arrays begin on a huge page's boundary. They come from the allocator, which can use them
 * again: mapping each afresh made page faults a fifth of the time of a report. */
#include "base/huge_pages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

static size_t round_up(size_t bytes, size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

static void ask_for_huge_pages(void *pages, size_t bytes) {
#ifdef MADV_HUGEPAGE
    madvise(pages, bytes, MADV_HUGEPAGE);
#else
    (void)pages;
    (void)bytes;
#endif
}

void *es_allocate_large(size_t count, size_t item_bytes, es_error *error) {
    size_t bytes = 0;
    void *array = NULL;
    if (__builtin_mul_overflow(count, item_bytes, &bytes) || bytes > SIZE_MAX / 2) {
        es_fail_memory(error);
        return NULL;
    }
    if (bytes < HUGE_PAGE_BYTES / 2) {
        array = malloc(bytes + 1);
    } else {
        bytes = round_up(bytes, HUGE_PAGE_BYTES);
        array = aligned_alloc(HUGE_PAGE_BYTES, bytes);
        ask_for_huge_pages(array, array ? bytes : 0);
    }
    if (!array) {
        es_fail_memory(error);
    }
    return array;
}

void *es_huge_pages_new(size_t bytes, es_error *error) {
    if (bytes < HUGE_PAGE_BYTES) {
        return es_allocate(bytes, 1, error);
    }
    void *pages = NULL;
    if (posix_memalign(&pages, HUGE_PAGE_BYTES, bytes) != 0) {
        es_fail_memory(error);
        return NULL;
    }
    ask_for_huge_pages(pages, bytes);
    return memset(pages, 0, bytes);
}
