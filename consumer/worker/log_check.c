#include "worker/log_check.h"

typedef struct search {
    es_landmark landmark;
    es_sighting sighting;
} search;

static bool compare_record(void *context, const es_record *record) {
    search *state = context;
    if (record->offset == state->landmark.offset) {
        const bool same = es_landmark_of(record).hash == state->landmark.hash;
        state->sighting = same ? ES_SIGHTING_SAME : ES_SIGHTING_OTHER;
    }
    return false;
}

static bool look_for(es_client *client, const es_position *position, es_landmark landmark,
                     es_span span, es_sighting *sighting, es_error *error) {
    search state = {landmark, landmark.offset >= span.end ? ES_SIGHTING_OTHER : ES_SIGHTING_NONE};
    es_place place = {position->topic, position->partition, landmark.offset};
    const bool done = landmark.offset < span.start || landmark.offset >= span.end ||
                      es_scan(client, &place, compare_record, &state, error);
    *sighting = state.sighting;
    return done;
}

bool es_survey_log(es_client *client, const es_position *position, es_survey *survey,
                   es_error *error) {
    *survey = (es_survey){0};
    if (!es_partition_span(client, position->topic, position->partition, &survey->span, error) ||
        !look_for(client, position, position->last, survey->span, &survey->last, error)) {
        return false;
    }
    /* The first record only tells one kind of break from another, and may be in cold storage. */
    return es_find_break(position, survey) == ES_BREAK_NONE ||
           look_for(client, position, position->first, survey->span, &survey->first, error);
}
