/* Large arrays are mapped on a huge page's boundary, and small ones come from calloc. */
#include "base/huge_pages.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { HUGE_PAGE_BYTES = 2 << 20, LARGEST_SMALL_PAGE_BYTES = 64 << 10 };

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
    const size_t length = round_up(bytes, LARGEST_SMALL_PAGE_BYTES);
    char *mapped = mmap(NULL, length + HUGE_PAGE_BYTES, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) {
        es_fail_memory(error);
        return NULL;
    }
    const size_t before = round_up((uintptr_t)mapped, HUGE_PAGE_BYTES) - (uintptr_t)mapped;
    if (before) {
        munmap(mapped, before);
    }
    munmap(mapped + before + length, HUGE_PAGE_BYTES - before);
    ask_for_huge_pages(mapped + before, length);
    return mapped + before;
}

void es_huge_pages_free(void *pages, size_t bytes) {
    if (bytes < HUGE_PAGE_BYTES) {
        free(pages);
    } else if (pages) {
        munmap(pages, round_up(bytes, LARGEST_SMALL_PAGE_BYTES));
    }
}
