/* A growing array of structs, kept in an es_buffer. */
#pragma once

#include "base/bytes.h"

#define ES_LIST(type)                                                                              \
    union {                                                                                        \
        es_buffer buffer;                                                                          \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot be in parentheses */     \
    }

#define es_list_count(list) ((list)->buffer.size / sizeof *(list)->items)
#define es_list_release(list) es_buffer_release(&(list)->buffer)
/* Appends a zeroed item and returns it, or NULL. Earlier items may move. */
#define es_list_add(list, error) es_list_grow(&(list)->buffer, sizeof *(list)->items, error)
/* Puts the last item in the place of this one. */
#define es_list_remove(list, index)                                                                \
    ((list)->buffer.size -= sizeof *(list)->items,                                                 \
     memmove(&(list)->items[index], &(list)->items[es_list_count(list)], sizeof *(list)->items))

/* These two keep the order. An item that is inserted is zeroed, and returned; or NULL. */
#define es_list_insert(list, index, error)                                                         \
    es_list_open(&(list)->buffer, sizeof *(list)->items, index, error)
#define es_list_erase(list, index)                                                                 \
    ((list)->buffer.size -= sizeof *(list)->items,                                                 \
     memmove((void *)&(list)->items[index], (void *)&(list)->items[(index) + 1],                   \
             (list)->buffer.size - ((index) * sizeof *(list)->items)))
#define es_list_truncate(list, count) ((list)->buffer.size = (count) * sizeof *(list)->items)

/* How many items of a sorted list come before the key. `compare` takes an item's address. */
#define es_list_count_before(list, key, compare)                                                   \
    es_count_before((list)->buffer.data, es_list_count(list), sizeof *(list)->items, key, compare)

static inline size_t es_count_before(const uint8_t *items, size_t count, size_t item_bytes,
                                     const void *key,
                                     int (*compare)(const void *item, const void *key)) {
    size_t before = 0;
    while (before < count) {
        const size_t middle = before + ((count - before) / 2);
        if (compare(items + (middle * item_bytes), key) < 0) {
            before = middle + 1;
        } else {
            count = middle;
        }
    }
    return before;
}

static inline void *es_list_grow(es_buffer *buffer, size_t item_bytes, es_error *error) {
    void *item = es_put_space(buffer, item_bytes);
    if (!item) {
        es_fail_memory(error);
        return NULL;
    }
    return memset(item, 0, item_bytes);
}

static inline void *es_list_open(es_buffer *buffer, size_t item_bytes, size_t index,
                                 es_error *error) {
    if (!es_list_grow(buffer, item_bytes, error)) {
        return NULL;
    }
    uint8_t *item = buffer->data + (index * item_bytes);
    memmove(item + item_bytes, item, buffer->size - ((index + 1) * item_bytes));
    return memset(item, 0, item_bytes);
}
