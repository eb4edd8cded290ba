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

static inline void *es_list_grow(es_buffer *buffer, size_t item_bytes, es_error *error) {
    void *item = es_put_space(buffer, item_bytes);
    if (!item) {
        es_fail_memory(error);
        return NULL;
    }
    return memset(item, 0, item_bytes);
}
