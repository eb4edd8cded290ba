#include "input/mapping/bipartite.h"

#include <inttypes.h>

static bool put_side(es_buffer *texts, const char *side, es_id *id, es_error *error) {
    const size_t start = texts->size;
    if (id->text) {
        es_put_bytes(texts, side, strlen(side));
        es_put_bytes(texts, id->text, id->length);
    } else {
        es_put_format(texts, "%s%" PRId64, side, id->integer);
    }
    id->length = texts->size - start;
    return es_buffer_check(texts, error) &&
           (id->length <= ES_MAX_ID_BYTES ||
            es_fail(error, ES_ERROR_LIMIT, "an id with its %s is past the limit of %d bytes", side,
                    ES_MAX_ID_BYTES));
}

bool es_prefix_sides(es_events *events, es_buffer *texts, es_error *error) {
    texts->size = 0;
    for (size_t i = 0; i < es_list_count(events); i++) {
        if (!put_side(texts, "L:", &events->items[i].src, error) ||
            !put_side(texts, "R:", &events->items[i].dst, error)) {
            return false;
        }
    }
    /* The buffer no longer moves. */
    const char *at = (const char *)texts->data;
    for (size_t i = 0; i < es_list_count(events); i++) {
        es_event *event = &events->items[i];
        event->src.text = at;
        event->dst.text = at + event->src.length;
        at = event->dst.text + event->dst.length;
    }
    return true;
}
