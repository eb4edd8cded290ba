#include "worker/log_continuity.h"

#include "base/hash.h"

#include <inttypes.h>
#include <stdio.h>

es_landmark es_landmark_of(const es_record *record) {
    uint64_t hash = (uint64_t)es_record_timestamp(record);
    hash = XXH3_64bits_withSeed(record->key.data, record->key.size, hash);
    hash = XXH3_64bits_withSeed(record->value.data, record->value.size, hash);
    return (es_landmark){record->offset, hash};
}

es_break es_find_break(const es_position *position, const es_survey *survey) {
    if (survey->span.end < position->next_offset || survey->last == ES_SIGHTING_OTHER) {
        const bool nothing_read = position->first.offset < 0;
        return nothing_read || survey->first == ES_SIGHTING_OTHER ? ES_BREAK_RECREATED
                                                                  : ES_BREAK_TRUNCATED;
    }
    return survey->span.start > position->next_offset ? ES_BREAK_RETENTION : ES_BREAK_NONE;
}

void es_accept_break(es_position *position, const es_survey *survey, es_break kind) {
    const es_span span = survey->span;
    const int64_t next = position->next_offset;
    char *loss = position->loss;
    const size_t size = sizeof position->loss;
    switch (kind) {
    case ES_BREAK_NONE:
        return;
    case ES_BREAK_RETENTION:
        snprintf(loss, size,
                 "offsets %" PRId64 " to %" PRId64 " are lost: retention removed them before they "
                 "were counted",
                 next, span.start - 1);
        position->next_offset = span.start;
        break;
    case ES_BREAK_TRUNCATED:
        /* Where the log has grown again, nothing tells which of its records are new. They are left
         * out, since none may count twice. */
        snprintf(loss, size,
                 "the log was truncated: it was counted up to offset %" PRId64 ", and the records "
                 "from offset %" PRId64 " or earlier up to there are lost or replaced",
                 next, span.end < next ? span.end : position->last.offset);
        position->next_offset = span.end < next ? span.end : next;
        break;
    case ES_BREAK_RECREATED:
        snprintf(loss, size,
                 "the topic was deleted and made again: the old one, counted up to offset %" PRId64
                 ", is lost with whatever followed, and the new one has offsets %" PRId64
                 " to %" PRId64,
                 next, span.start, span.end);
        position->next_offset = span.start;
        position->first.offset = -1;
        break;
    }
    position->last.offset = -1;
    position->generation++;
}
