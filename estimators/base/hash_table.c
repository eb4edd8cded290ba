/* Lookup, insertion, removal and growth of the F14-style table that hash_table.h describes. */
#include "base/hash_table.h"

#include "base/hash.h"
#include "base/huge_pages.h"

#include <stdlib.h>
#include <sys/random.h>

enum { GROUP_SLOTS = 14, ALL_SLOTS = (1 << GROUP_SLOTS) - 1, MAX_GROUPS = 1 << 28 };

typedef struct es_slot_group {
    uint8_t tags[GROUP_SLOTS]; /* 0 for an empty slot */
    uint16_t displaced;        /* a bit for each slot whose key belongs to an earlier group */
    uint8_t ranks[GROUP_SLOTS];
    uint16_t
        overflow_count; /* how many keys have found it full, and gone on; it sticks at its top */
} es_slot_group;

static size_t groups_for(const es_table *table, size_t entries) {
    return (table->low_load ? entries * 8 / ((size_t)6 * GROUP_SLOTS)
                            : entries * 8 / ((size_t)7 * GROUP_SLOTS)) +
           1;
}

static size_t slot_words(const es_table *table) {
    return table->key_words + 2;
}

static int64_t *slot_at(const es_table *table, size_t group, size_t place) {
    return table->slots + (((group * GROUP_SLOTS) + place) * slot_words(table));
}

static size_t next_group(const es_table *table, size_t group) {
    return group + 1 == table->group_count ? 0 : group + 1;
}

static uint64_t hash_of(const es_table *table, const int64_t *key) {
    const int64_t last = (int64_t)((uint64_t)key[table->key_words - 1] ^ table->salt[1]);
    return es_edge_hash(key[0], last, table->salt[0]);
}

static size_t home_of(const es_table *table, uint64_t hash) {
    return es_hash_to_range(hash, (uint32_t)table->group_count);
}

static uint8_t tag_of(uint64_t hash) {
    return (uint8_t)hash ? (uint8_t)hash : 1;
}

/* A bit for each of eight bytes that is `wanted`. */
static unsigned equal_bytes(const void *bytes, uint8_t wanted) {
    const uint64_t low_bits = UINT64_C(0x7f7f7f7f7f7f7f7f);
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    word = es_little_endian(word) ^ (wanted * UINT64_C(0x0101010101010101));
    const uint64_t zeros = ~(((word & low_bits) + low_bits) | word | low_bits);
    return (unsigned)((zeros * UINT64_C(0x0002040810204081)) >> 56);
}

static unsigned slots_with(const uint8_t bytes[GROUP_SLOTS], uint8_t wanted) {
    return equal_bytes(bytes, wanted) |
           (equal_bytes(bytes + GROUP_SLOTS - 8, wanted) << (GROUP_SLOTS - 8));
}

static unsigned used_slots(const es_slot_group *group) {
    return slots_with(group->tags, 0) ^ ALL_SLOTS;
}

static size_t first_of(unsigned slots) {
    return (size_t)__builtin_ctz(slots);
}

static inline int64_t *find(const es_table *table, const int64_t *key, uint64_t hash) {
    const size_t last = table->key_words - 1;
    size_t at = home_of(table, hash);
    for (size_t left = table->group_count; left > 0; left--, at = next_group(table, at)) {
        const es_slot_group *group = &table->groups[at];
        for (unsigned likely = slots_with(group->tags, tag_of(hash)); likely;
             likely &= likely - 1) {
            int64_t *slot = slot_at(table, at, first_of(likely));
            if (slot[0] == key[0] && slot[last] == key[last]) {
                return slot + table->key_words;
            }
        }
        if (!group->overflow_count) {
            break;
        }
    }
    return NULL;
}

static void count_overflow(es_slot_group *group, int change) {
    group->overflow_count =
        (uint16_t)(group->overflow_count + (group->overflow_count < UINT16_MAX ? change : 0));
}

/* For a key that is not there, in a table that has room. */
static inline int64_t *insert(const es_table *table, const int64_t *key, uint64_t hash,
                              uint8_t rank) {
    const size_t home = home_of(table, hash);
    size_t at = home;
    unsigned empty = 0;
    for (; !(empty = slots_with(table->groups[at].tags, 0)); at = next_group(table, at)) {
        count_overflow(&table->groups[at], 1);
    }
    es_slot_group *group = &table->groups[at];
    const size_t place = first_of(empty);
    group->tags[place] = tag_of(hash);
    group->ranks[place] = rank;
    group->displaced |= (uint16_t)((unsigned)(at != home) << place);
    int64_t *slot = slot_at(table, at, place);
    slot[0] = key[0];
    slot[table->key_words - 1] = key[table->key_words - 1];
    return slot + table->key_words;
}

static void remove_slot(es_table *table, size_t at, size_t place) {
    es_slot_group *group = &table->groups[at];
    if ((group->displaced >> place) & 1) {
        size_t full = home_of(table, hash_of(table, slot_at(table, at, place)));
        for (; full != at; full = next_group(table, full)) {
            count_overflow(&table->groups[full], -1);
        }
        group->displaced ^= (uint16_t)(1U << place);
    }
    group->tags[place] = 0;
    table->count--;
}

static es_entry entry_of(const es_table *table, const int64_t *slot) {
    const int64_t *counts = slot + table->key_words;
    return (es_entry){{slot[0], table->key_words == 2 ? slot[1] : 0}, {counts[0], counts[1]}};
}

static bool resize(es_table *table, size_t group_count, es_error *error) {
    if (group_count > MAX_GROUPS) {
        return es_fail(error, ES_ERROR_LIMIT, "a sample has outgrown 3 billion entries");
    }
    es_table larger = *table;
    larger.group_count = group_count;
    larger.groups = es_huge_pages_new(es_table_memory(&larger), error);
    if (!larger.groups) {
        return false;
    }
    larger.slots = (int64_t *)(larger.groups + group_count);
    for (size_t at = 0; at < table->group_count; at++) {
        for (unsigned used = used_slots(&table->groups[at]); used; used &= used - 1) {
            const int64_t *slot = slot_at(table, at, first_of(used));
            const uint8_t rank = table->groups[at].ranks[first_of(used)];
            memcpy(insert(&larger, slot, hash_of(table, slot), rank), slot + table->key_words,
                   2 * sizeof *slot);
        }
    }
    es_table_release(table);
    *table = larger;
    return true;
}

/* Below the expected size, the sizes are its halves and quarters. The last step, in which two
 * tables exist at once, thus starts from half the final size and never from just under it. */
static size_t size_on_the_way(const es_table *table, size_t least_groups) {
    size_t groups = groups_for(table, table->expected_entries);
    while (groups / 2 >= least_groups) {
        groups /= 2;
    }
    return groups;
}

static bool grow(es_table *table, es_error *error) {
    const size_t groups = table->group_count ? 2 * table->group_count : 1;
    return resize(table,
                  table->count < table->expected_entries
                      ? size_on_the_way(table, groups - (groups / 4))
                      : groups,
                  error);
}

bool es_table_reserve(es_table *table, size_t entries, es_error *error) {
    const size_t groups = size_on_the_way(table, groups_for(table, entries));
    return !entries || groups <= table->group_count || resize(table, groups, error);
}

void es_table_init(es_table *table, size_t key_words) {
    *table = (es_table){.key_words = key_words};
    if (getentropy(table->salt, sizeof table->salt) != 0) {
        table->salt[0] = (uintptr_t)table;
    }
}

void es_table_release(es_table *table) {
    free(table->groups);
    table->groups = NULL;
    table->slots = NULL;
    table->group_count = 0;
    table->count = 0;
}

size_t es_table_memory(const es_table *table) {
    return table->group_count *
           (sizeof(es_slot_group) + (GROUP_SLOTS * slot_words(table) * sizeof *table->slots));
}

int64_t *es_table_find(const es_table *table, const int64_t *key) {
    return find(table, key, hash_of(table, key));
}

uint64_t es_table_prefetch_group(const es_table *table, const int64_t *key) {
    const uint64_t hash = hash_of(table, key);
    if (table->groups) {
        __builtin_prefetch(&table->groups[home_of(table, hash)]);
    }
    return hash;
}

void es_table_prefetch_slot(const es_table *table, uint64_t hash) {
    if (table->groups) {
        const size_t home = home_of(table, hash);
        const uint8_t *tags = table->groups[home].tags;
        /* The first likely slot, else the first empty one, else the first of the next group. */
        const unsigned choices = slots_with(tags, tag_of(hash)) | (slots_with(tags, 0) << 16) |
                                 (1U << (16 + GROUP_SLOTS));
        const int64_t *slot = slot_at(table, home, first_of(choices) % 16);
        __builtin_prefetch(slot, 1);
        __builtin_prefetch(&table->groups[home + 1]);
    }
}

int64_t *es_table_find_or_add_ranked(es_table *table, const int64_t *key, uint64_t hash,
                                     uint8_t rank, es_error *error) {
    int64_t *counts = find(table, key, hash);
    if (counts) {
        return counts;
    }
    if (groups_for(table, table->count + 1) > table->group_count && !grow(table, error)) {
        return NULL;
    }
    counts = insert(table, key, hash, rank);
    counts[0] = counts[1] = 0;
    table->count++;
    return counts;
}

int64_t *es_table_find_or_add(es_table *table, const int64_t *key, es_error *error) {
    return es_table_find_or_add_ranked(table, key, hash_of(table, key), 0, error);
}

void es_table_remove(es_table *table, const int64_t *counts) {
    const size_t index = (size_t)(counts - table->slots) / slot_words(table);
    remove_slot(table, index / GROUP_SLOTS, index % GROUP_SLOTS);
}

void es_table_remove_below_rank(es_table *table, uint8_t rank) {
    for (size_t at = 0; at < table->group_count; at++) {
        const es_slot_group *group = &table->groups[at];
        uint8_t is_lower[GROUP_SLOTS];
        for (size_t place = 0; place < GROUP_SLOTS; place++) {
            is_lower[place] = group->ranks[place] < rank;
        }
        for (unsigned lower = slots_with(is_lower, 1) & used_slots(group); lower;
             lower &= lower - 1) {
            remove_slot(table, at, first_of(lower));
        }
    }
}

bool es_table_shrink(es_table *table, es_error *error) {
    const size_t groups = groups_for(table, table->expected_entries);
    const bool oversized =
        table->count < table->expected_entries && table->group_count > groups * 9 / 8;
    return !oversized || resize(table, groups, error);
}

bool es_table_next(const es_table *table, size_t *slot, es_entry *entry) {
    while (*slot < table->group_count * GROUP_SLOTS) {
        const size_t at = *slot / GROUP_SLOTS;
        const size_t place = (*slot)++ % GROUP_SLOTS;
        if (table->groups[at].tags[place]) {
            *entry = entry_of(table, slot_at(table, at, place));
            return true;
        }
    }
    return false;
}

bool es_table_sorted(const es_table *table, es_entries *entries, es_error *error) {
    es_entry *items = es_allocate_large(table->count, sizeof *items, error);
    size_t count = 0;
    for (size_t at = 0; items && at < table->group_count; at++) {
        for (unsigned used = used_slots(&table->groups[at]); used; used &= used - 1) {
            items[count++] = entry_of(table, slot_at(table, at, first_of(used)));
        }
    }
    *entries = (es_entries){items, count};
    if (items && es_entries_sort(entries, error)) {
        return true;
    }
    free(items);
    *entries = (es_entries){0};
    return false;
}
