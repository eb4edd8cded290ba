/* The state topic's records, and the chains that the index makes of them. */
#include "aggregate/watermark.h"
#include "graphs.h"
#include "state/chain_writer.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct record {
    es_key key;
    es_buffer value;
} record;

static es_position position_at(int64_t offset) {
    es_position position = es_position_at_start("edges", 3);
    position.next_offset = position.events = offset;
    return position;
}

static record record_of(es_segment *segment) {
    record made = {es_key_of(ES_KEY_SEGMENT, "edges", 3, segment->id)};
    es_segment_encode(segment, &made.key, &made.value);
    es_segment_free(segment);
    return made;
}

typedef enum segment_kind { ANNOUNCED, APPENDED, FOLDED } segment_kind;

static record segment_record(es_record_id id, int64_t from, int64_t to, segment_kind kind) {
    const es_position start = position_at(from);
    const es_position end = position_at(to);
    es_segment *segment =
        es_segment_new(from ? es_position_digest(&start) : ES_START_DIGEST, &end, NULL);
    segment->id = id;
    segment->whole = kind != ANNOUNCED;
    segment->folded = kind == FOLDED;
    return record_of(segment);
}

static record chain_record(es_record_id id, es_record_id spare, const es_record_id *links,
                           size_t count) {
    es_chain_record chain = {id, spare};
    es_put_bytes(&chain.links.buffer, links, count * sizeof *links);
    record made = {es_key_of(ES_KEY_CHAIN, "edges", 3, id)};
    es_chain_record_encode(&chain, &made.key, &made.value);
    es_list_release(&chain.links);
    return made;
}

static bool apply(es_index *index, const record *next) {
    return es_index_apply(index, es_bytes_of(next->key.text),
                          (es_bytes){next->value.data, next->value.size}, NULL) &&
           es_index_settle(index, NULL);
}

static record full_segment_record(bool chunked) {
    es_position position = {"edges", 3, 1, 900, 2, 800, 4, 5, 6, 7, {2, 22}, {899, 33}, "a loss"};
    es_segment *segment = es_segment_new(99, &position, NULL);
    *segment = (es_segment){.id = {7, 9},
                            .whole = true,
                            .folded = true,
                            .from_digest = 99,
                            .to_digest = segment->to_digest,
                            .position = position,
                            .panes = {-5, 50},
                            .median_pane_ms = 20,
                            .expired_before = -10,
                            .lost = {-10, -5},
                            .written_ms = 1234,
                            .payload = {5, 77}};
    es_watermark_encode(&(es_watermark){40, {{900, true}}, 1, .panes_ahead = {900}, 1},
                        &segment->watermark);
    es_put_bytes(&segment->payload.bytes, "panes", 5);
    const es_chunk chunks[] = {{1, 12}, {2, -1}};
    es_put_bytes(&segment->payload.chunks.buffer, chunks, chunked ? sizeof chunks : 0);
    return record_of(segment);
}

Test(records, a_manifest_comes_back_as_it_was_written) {
    for (int chunked = 0; chunked < 2; chunked++) {
        record written = full_segment_record(chunked);
        es_parsed_key key;
        cr_assert(es_key_parse(es_bytes_of(written.key.text), &key, NULL));
        es_segment *read =
            es_segment_decode(&key, (es_bytes){written.value.data, written.value.size}, NULL);
        cr_assert(read && read->id.epoch == 7 && read->id.sequence == 9 && read->folded);
        cr_assert(read->position.late == 6 && read->position.last.hash == 33);
        cr_assert(read->expired_before == -10 && read->lost.to_ms == -5);
        cr_assert(chunked ? read->payload.hash == 77 && read->payload.chunks.items[1].offset == -1
                          : read->payload.bytes.data &&
                                memcmp(read->payload.bytes.data, "panes", 5) == 0);
        record again = record_of(read);
        cr_assert_eq(again.value.size, written.value.size);
        cr_assert(again.value.data && written.value.data &&
                  memcmp(again.value.data, written.value.data, written.value.size) == 0);
        es_buffer_release(&again.value);
        es_buffer_release(&written.value);
    }
}

Test(records, any_changed_bit_of_a_key_or_a_value_is_refused) {
    record all[] = {full_segment_record(false), full_segment_record(true),
                    chain_record((es_record_id){7, 10}, (es_record_id){5, 2},
                                 (es_record_id[]){{5, 3}, {7, 9}}, 2)};
    es_index index = es_index_new(false);
    for (record *next = all; next < all + ES_COUNT_OF(all); next++) {
        const size_t key_bytes = strlen(next->key.text);
        cr_assert(apply(&index, next));
        for (size_t bit = 0; bit < 8 * (key_bytes + next->value.size); bit++) {
            uint8_t *byte = bit / 8 < key_bytes ? (uint8_t *)next->key.text + (bit / 8)
                                                : next->value.data + ((bit / 8) - key_bytes);
            *byte ^= (uint8_t)(1 << (bit % 8));
            cr_assert_not(apply(&index, next), "bit %zu of %s", bit, next->key.text);
            *byte ^= (uint8_t)(1 << (bit % 8));
        }
        while (next->value.size--) {
            cr_assert_not(apply(&index, next));
        }
        es_buffer_release(&next->value);
    }
    es_index_release(&index);
}

enum { SPARE, FOLD, MIDDLE, LAST, RECORDS = 11 };

/* The owner of epoch 2 has folded what it adopted. That of epoch 1 has gone on further. */
static void make_takeover(record all[RECORDS]) {
    const record made[RECORDS] = {
        [SPARE] = segment_record((es_record_id){1, 2}, 0, 10, APPENDED),
        [FOLD] = segment_record((es_record_id){2, 2}, 0, 20, FOLDED),
        [MIDDLE] = segment_record((es_record_id){2, 4}, 20, 30, APPENDED),
        [LAST] = segment_record((es_record_id){2, 6}, 30, 40, APPENDED),
        segment_record((es_record_id){2, 5}, 0, 30, FOLDED),
        segment_record((es_record_id){1, 3}, 10, 20, APPENDED),
        segment_record((es_record_id){1, 4}, 20, 99, APPENDED),
        chain_record((es_record_id){1, 1}, (es_record_id){0}, NULL, 0),
        chain_record((es_record_id){1, 5}, (es_record_id){0},
                     (es_record_id[]){{1, 2}, {1, 3}, {1, 4}}, 3),
        chain_record((es_record_id){2, 1}, (es_record_id){0}, (es_record_id[]){{1, 2}, {1, 3}}, 2),
        chain_record((es_record_id){2, 3}, (es_record_id){1, 2}, (es_record_id[]){{2, 2}}, 1),
    };
    memcpy(all, made, sizeof made);
}

static void release_records(record all[RECORDS]) {
    for (size_t i = 0; i < RECORDS; i++) {
        es_buffer_release(&all[i].value);
    }
}

Test(index, the_chain_is_the_same_for_any_order_of_records) {
    record all[RECORDS];
    make_takeover(all);
    for (uint64_t state = 1, round = 0; round < 300; round++) {
        es_index index = es_index_new(false);
        for (int64_t i = 0; i < RECORDS; i++) {
            record *other = &all[i + random_below(&state, RECORDS - i)];
            const record next = *other;
            *other = all[i];
            all[i] = next;
            cr_assert(apply(&index, &next));
        }
        const es_chain *chain = &es_index_find(&index, "edges", 3)->chain;
        cr_assert(es_list_count(&chain->links) == 3 && !chain->broken);
        for (int64_t i = 0; i < 3; i++) {
            cr_assert_eq(chain->links.items[i]->position.next_offset, 20 + (10 * i));
        }
        cr_assert(chain->spare->position.next_offset == 10 && chain->newest.sequence == 6);
        es_index_release(&index);
    }
    release_records(all);
}

Test(index, a_chain_ends_before_a_missing_link_and_falls_back_on_its_spare) {
    record all[RECORDS];
    make_takeover(all);
    es_index index = es_index_new(false);
    for (size_t i = 0; i < RECORDS; i++) {
        cr_assert(apply(&index, &all[i]));
    }
    const es_chain *chain = &es_index_find(&index, "edges", 3)->chain;
    record damaged = segment_record((es_record_id){2, 6}, 30, 40, ANNOUNCED);
    cr_assert(apply(&index, &damaged) && chain->broken);
    cr_assert_eq(es_chain_end(chain)->position.next_offset, 30);
    cr_assert(apply(&index, &all[LAST]) && !chain->broken);
    cr_assert(apply(&index, &(record){all[MIDDLE].key}) && chain->broken);
    cr_assert_eq(es_chain_end(chain)->position.next_offset, 20);
    cr_assert(apply(&index, &(record){all[FOLD].key}));
    cr_assert_eq(es_chain_end(chain)->position.next_offset, 10);
    cr_assert(apply(&index, &(record){all[SPARE].key}) && !es_chain_end(chain));
    es_buffer_release(&damaged.value);
    es_index_release(&index);
    release_records(all);
}

Test(index, a_worker_owns_its_chain_only_until_a_later_claim) {
    record all[RECORDS];
    make_takeover(all);
    es_index index = es_index_new(false);
    for (size_t i = 0; i < RECORDS; i++) {
        cr_assert(apply(&index, &all[i]));
    }
    es_partition_index *input = es_index_find(&index, "edges", 3);
    input->last_used = input->last_chained = (es_record_id){2, 7};
    cr_assert(es_holds_claim(input) && !es_owns_chain(input), "its last segment has not arrived");
    input->last_chained.sequence = 6;
    cr_assert(es_owns_chain(input));
    const es_key claim = es_key_of(ES_KEY_OWNER, "edges", 3, (es_record_id){3});
    cr_assert(es_index_apply(&index, es_bytes_of(claim.text), es_bytes_of(""), NULL));
    cr_assert(!es_holds_claim(input) && !es_owns_chain(input));
    es_index_release(&index);
    release_records(all);
}

static record golden_format1_manifest(void) {
    static char hex[4096];
    record found = {0};
    FILE *file = fopen(GOLDEN "/format1.state", "r");
    cr_assert(file);
    while (!strstr(found.key.text, ES_KEY_FORMAT1_SNAPSHOT)) {
        cr_assert_eq(fscanf(file, "%*s %399s %4095s", found.key.text, hex), 2);
    }
    fclose(file);
    for (const char *at = hex; *at; at += 2) {
        *es_put_space(&found.value, 1) = (uint8_t)strtoul((char[]){at[0], at[1], 0}, NULL, 16);
    }
    return found;
}

Test(format1, no_changed_byte_changes_what_a_manifest_says_of_the_partition) {
    record golden = golden_format1_manifest();
    es_parsed_key key;
    cr_assert(es_key_parse(es_bytes_of(golden.key.text), &key, NULL));
    const es_bytes bytes = {golden.value.data, golden.value.size};
    size_t accepted = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        es_format1_manifest read;
        golden.value.data[i] ^= 1;
        if (es_format1_manifest_decode(&read, &key, bytes, NULL)) {
            cr_assert(read.digest == 0xbb3fc273b55b393b && read.position.next_offset == 1302);
            accepted++;
        }
        es_payload_release(&read.payload);
        golden.value.data[i] ^= 1;
    }
    /* The digest leaves out the 13 digits of the time, and the two of the chunk's place. */
    cr_assert(accepted > 0 && accepted <= 15, "%zu", accepted);
    es_buffer_release(&golden.value);
}

Test(format1, the_furthest_usable_snapshot_wins_until_there_is_a_chain_record) {
    es_format1_manifest manifests[] = {
        {.usable = false, .position = position_at(900)},
        {.usable = true, .position = position_at(500)},
        {.usable = true, .position = position_at(100)},
        {.usable = true, .position = position_at(700), .archived = {0, 10}},
    };
    es_partition_index input = {.format1.buffer = {(uint8_t *)manifests, sizeof manifests}};
    cr_assert_eq(es_furthest_format1(&input), &manifests[1]);
    manifests[2].position.generation = 1;
    cr_assert_eq(es_furthest_format1(&input), &manifests[2]);
    es_chain_record chain = {.id.epoch = 1};
    input.chain_records.buffer = (es_buffer){(uint8_t *)&chain, sizeof chain};
    cr_assert_null(es_furthest_format1(&input));
}
