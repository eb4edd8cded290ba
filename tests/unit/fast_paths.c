#include "fast_paths.h"

#include <stdlib.h>

es_input_settings random_fields(uint64_t *state) {
    static char *const choices[][ES_EDGE_FIELDS] = {
        {NULL},
        {NULL},
        {NULL, NULL, NULL, "t"},
        {"src", "dst", NULL, "t"},
        {"src", "dst", "t"},
        {NULL, NULL, "delta", "t", "op"},
        {NULL, NULL, NULL, NULL, "t"},
        {"t.src", "t.dst"},
        {"src", "src"},
        {"key.src", "dst"},
        {NULL, "t"},
    };
    char *const *fields = pick(state, choices);
    return (es_input_settings){.src_field = fields[ES_FIELD_SRC],
                               .dst_field = fields[ES_FIELD_DST],
                               .delta_field = fields[ES_FIELD_DELTA],
                               .time_field = fields[ES_FIELD_TIME],
                               .op_field = fields[ES_FIELD_OP],
                               .delete_values = "d,true,1",
                               .needs_time = random_below(state, 2)};
}

const char *random_name(uint64_t *state, int64_t place) {
    static const char *const usual[] = {"src", "dst", "t"};
    static const char *const names[] = {
        "delta",         "delta",   "op",     "op",     "x",    "x",         "x",
        "a_longer_name", "SRC",     "t.src",  "from",   "to",   "after",     "before",
        "payload",       "payload", "source", "target", "__op", "__deleted", "schema"};
    return place < 3 && random_below(state, place < 2 ? 16 : 3) ? usual[place] : pick(state, names);
}

int64_t random_number(uint64_t *state) {
    static const int64_t limits[] = {
        0, ES_MAX_DELTA, ES_EPOCH_SECONDS_BELOW, ES_EPOCH_MS_BELOW, ES_MAX_TIME_MS, INT64_MAX - 1};
    if (random_below(state, 4)) {
        const uint64_t bits = next_random(state);
        return es_unzigzag(bits >> random_below(state, 64));
    }
    const int64_t limit = pick(state, limits);
    const int64_t near = limit + (random_below(state, 3) - 1);
    return random_below(state, 4) ? near : -near - 1;
}

void put_random_text(uint64_t *state, es_buffer *text) {
    static const char *const words[] = {"", "d", "u", "t", "c", "true", "7", "2024-01-31", "é"};
    if (!random_below(state, 3)) {
        es_put_format(text, "%s", pick(state, words));
        return;
    }
    const int64_t least = random_below(state, 100) ? 1 : ES_MAX_ID_BYTES - 1;
    for (int64_t left = least + random_below(state, least > 1 ? 3 : 20); left > 0; left--) {
        es_put_bytes(text, &(char){(char)('a' + random_below(state, 26))}, 1);
    }
}

uint8_t *copy_with_damage(uint64_t *state, const es_buffer *message, size_t *size) {
    static const uint8_t telling[] = {0,    1,   2,   3,    4,   0x1f, 0x7f, 0x80,
                                      0xff, ' ', '"', '\\', '/', '0',  '9',  ':',
                                      '.',  'e', 'E', '-',  '{', '}',  '[',  ','};
    const int64_t damage = message->size ? random_below(state, 12) : 12;
    const size_t at = (size_t)random_below(state, (int64_t)message->size + !message->size);
    *size = damage == 0 ? at : message->size + (damage == 1);
    uint8_t *bytes = es_allocate(*size, 1, NULL);
    for (size_t i = 0; i < *size; i++) {
        bytes[i] = message->data[i - (damage == 1 && i > at)];
    }
    if (damage == 1 || damage == 2) {
        bytes[at + (damage == 1)] = pick(state, telling);
    } else if (damage == 3) {
        bytes[at] ^= (uint8_t)(1 << random_below(state, 8));
    }
    return bytes;
}

static bool same_id(es_id one, es_id other) {
    return one.length == other.length && one.integer == other.integer && !one.text == !other.text &&
           (!one.text || memcmp(one.text, other.text, one.length) == 0);
}

bool same_outcome(const outcome *one, const outcome *other) {
    if (!one->read || !other->read) {
        return one->read == other->read && one->error.status == other->error.status &&
               strcmp(one->error.message, other->error.message) == 0;
    }
    bool same = es_list_count(&one->events) == es_list_count(&other->events);
    for (size_t i = 0; same && i < es_list_count(&one->events); i++) {
        const es_event *first = &one->events.items[i];
        const es_event *second = &other->events.items[i];
        same = same_id(first->src, second->src) && same_id(first->dst, second->dst) &&
               first->delta == second->delta && first->time_ms == second->time_ms;
    }
    return same;
}

bool same_flags(const es_mapping *one, const es_mapping *other) {
    return one->missing_field == other->missing_field && one->lost_change == other->lost_change &&
           one->missing_op == other->missing_op;
}
