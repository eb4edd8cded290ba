#include "base/table.h"

#include "base/hash.h"
#include "base/sort.h"

#include <stdlib.h>
#include <sys/random.h>

enum { FIRST_CAPACITY = 16 };

/* Tables are filled to four fifths. */
static size_t slots_for(size_t entries) {
    return entries + (entries / 4) + 2;
}

static size_t slot_words(const es_table *table) {
    return table->key_words + 2;
}

static int64_t *slot_at(const es_table *table, size_t index) {
    return table->slots + (index * slot_words(table));
}

static bool is_used(const es_table *table, const int64_t *slot) {
    return (slot[table->key_words] | slot[table->key_words + 1]) != 0;
}

static size_t next_index(const es_table *table, size_t index) {
    return index + 1 == table->capacity ? 0 : index + 1;
}

static size_t home_of(const es_table *table, const int64_t *key) {
    const int64_t last = (int64_t)((uint64_t)key[table->key_words - 1] ^ table->salt[1]);
    return es_scale(es_edge_hash(key[0], last, table->salt[0]), (uint32_t)table->capacity);
}

/* The slot that holds the key, or the empty one where it belongs. */
static int64_t *probe(const es_table *table, const int64_t *key) {
    const size_t last = table->key_words - 1;
    for (size_t index = home_of(table, key);; index = next_index(table, index)) {
        int64_t *slot = slot_at(table, index);
        if (!is_used(table, slot) || (slot[0] == key[0] && slot[last] == key[last])) {
            return slot;
        }
    }
}

static es_entry entry_of(const es_table *table, const int64_t *slot) {
    const int64_t *counts = slot + table->key_words;
    return (es_entry){{slot[0], table->key_words == 2 ? slot[1] : 0}, {counts[0], counts[1]}};
}

static bool resize(es_table *table, size_t capacity, es_error *error) {
    if (capacity > UINT32_MAX) {
        return es_fail(error, ES_ERROR_LIMIT, "a sample has outgrown 3 billion entries");
    }
    const es_table old = *table;
    const size_t slot_bytes = slot_words(table) * sizeof *table->slots;
    int64_t *slots = es_allocate(capacity, slot_bytes, error);
    if (!slots) {
        return false;
    }
    table->slots = slots;
    table->capacity = capacity;
    for (size_t index = 0; index < old.capacity; index++) {
        const int64_t *slot = slot_at(&old, index);
        if (is_used(&old, slot)) {
            memcpy(probe(table, slot), slot, slot_bytes);
        }
    }
    free(old.slots);
    return true;
}

/* Below a ceiling the sizes are its halves and quarters, so that the last step, in which two
 * tables exist at once, starts from half the final size and never from just under it. */
static bool grow(es_table *table, es_error *error) {
    size_t capacity = table->capacity ? 2 * table->capacity : FIRST_CAPACITY;
    if (table->count < table->ceiling) {
        const size_t least = capacity * 3 / 4;
        for (capacity = slots_for(table->ceiling); capacity / 2 >= least;) {
            capacity /= 2;
        }
    }
    return resize(table, capacity, error);
}

void es_table_init(es_table *table, size_t key_words) {
    *table = (es_table){.key_words = key_words};
    if (getentropy(table->salt, sizeof table->salt) != 0) {
        table->salt[0] = (uintptr_t)table;
    }
}

void es_table_release(es_table *table) {
    free(table->slots);
    table->slots = NULL;
    table->capacity = 0;
    table->count = 0;
}

size_t es_table_memory(const es_table *table) {
    return table->capacity * slot_words(table) * sizeof *table->slots;
}

int64_t *es_table_find(const es_table *table, const int64_t *key) {
    if (!table->count) {
        return NULL;
    }
    int64_t *slot = probe(table, key);
    return is_used(table, slot) ? slot + table->key_words : NULL;
}

int64_t *es_table_claim(es_table *table, const int64_t *key, es_error *error) {
    if (slots_for(table->count + 1) > table->capacity && !grow(table, error)) {
        return NULL;
    }
    int64_t *slot = probe(table, key);
    if (!is_used(table, slot)) {
        slot[0] = key[0];
        slot[table->key_words - 1] = key[table->key_words - 1];
        table->count++;
    }
    return slot + table->key_words;
}

/* Moves back each later entry of the run that the hole would cut off from its home. */
void es_table_remove(es_table *table, const int64_t *counts) {
    const size_t slot_bytes = slot_words(table) * sizeof *table->slots;
    size_t hole = (size_t)(counts - table->slots) / slot_words(table);
    for (size_t index = next_index(table, hole); is_used(table, slot_at(table, index));
         index = next_index(table, index)) {
        const size_t home = home_of(table, slot_at(table, index));
        const bool stays =
            hole < index ? hole < home && home <= index : hole < home || home <= index;
        if (!stays) {
            memcpy(slot_at(table, hole), slot_at(table, index), slot_bytes);
            hole = index;
        }
    }
    memset(slot_at(table, hole), 0, slot_bytes);
    table->count--;
}

void es_table_filter(es_table *table, bool (*keep)(void *context, const es_entry *entry),
                     void *context) {
    for (size_t index = 0; index < table->capacity;) {
        int64_t *slot = slot_at(table, index);
        const es_entry entry = entry_of(table, slot);
        if (!is_used(table, slot) || keep(context, &entry)) {
            index++;
        } else {
            es_table_remove(table, slot + table->key_words);
        }
    }
}

bool es_table_shrink(es_table *table, es_error *error) {
    const size_t capacity = slots_for(table->ceiling);
    const bool oversized = table->count < table->ceiling && table->capacity > capacity * 9 / 8;
    return !oversized || resize(table, capacity, error);
}

bool es_table_next(const es_table *table, size_t *slot, es_entry *entry) {
    while (*slot < table->capacity) {
        const int64_t *words = slot_at(table, (*slot)++);
        if (is_used(table, words)) {
            *entry = entry_of(table, words);
            return true;
        }
    }
    return false;
}

bool es_table_sorted(const es_table *table, es_entries *entries, es_error *error) {
    const size_t words = sizeof(es_entry) / sizeof(int64_t);
    *entries = (es_entries){es_allocate(table->count, sizeof(es_entry), error), 0};
    if (!entries->items) {
        return false;
    }
    for (size_t slot = 0; entries->count < table->count;) {
        es_table_next(table, &slot, &entries->items[entries->count++]);
    }
    for (size_t word = table->key_words; word-- > 0;) {
        if (!es_sort_records(entries->items, entries->count, words, word, error)) {
            free(entries->items);
            *entries = (es_entries){0};
            return false;
        }
    }
    return true;
}
