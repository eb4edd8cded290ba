/* The encoding of a table's entries, by rising keys. Of two keys, the first is the lesser. */
#pragma once

#include "base/bytes.h"
#include "base/table.h"

bool es_entries_encode(const es_table *table, es_buffer *out, es_error *error);

typedef struct es_entry_walk {
    es_reader *in;
    bool paired;
    es_column_view firsts;
    es_column_view seconds;
    size_t position;
    es_entry entry;
} es_entry_walk;

es_entry_walk es_entries_walk(es_reader *in, size_t key_words);
/* Moves to the next entry. False at the end, and where the bytes are malformed. */
bool es_entry_walk_next(es_entry_walk *walk);
