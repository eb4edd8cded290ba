/* The encoding of a table's entries, by rising keys. Of two keys, the first is the lesser. */
#pragma once

#include "base/bytes.h"
#include "base/hash_table.h"

bool es_entries_encode(const es_table *table, es_buffer *out, es_error *error);

enum { ES_DECODER_ENTRIES = 256 };

/* Decodes entries, a block at a time. */
typedef struct es_entry_decoder {
    es_reader *in;
    bool paired;
    es_column_view firsts;
    es_column_view seconds;
    size_t position;
    size_t count;
    es_entry entries[ES_DECODER_ENTRIES];
} es_entry_decoder;

es_entry_decoder es_entry_decoder_open(es_reader *in, size_t key_words);
/* False at the end, and where the bytes are malformed. */
bool es_entry_decoder_next(es_entry_decoder *decoder);
