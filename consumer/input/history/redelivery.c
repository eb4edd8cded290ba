#include "input/history/redelivery.h"

static int64_t larger(int64_t one, int64_t other) {
    return one > other ? one : other;
}

/* Below, at or above 0 as the change comes before, at or after the last new one's position. */
static int order_of(const es_redelivery *state, const es_change *change) {
    if (change->position > state->most_position) {
        return 1;
    }
    if (change->transaction == state->transaction && change->position >= state->position) {
        return change->position > state->position;
    }
    const bool follows_later_commit = change->transaction != state->transaction &&
                                      change->last_commit > state->most_commit &&
                                      change->last_commit >= state->most_position;
    return follows_later_commit || change->time_us > state->most_time_us ? 1 : -1;
}

/* How many new changes have come since the one of this identity, or -1 if it is not remembered. */
static int64_t changes_since(const es_redelivery *state, uint32_t identity) {
    for (int64_t since = 0; identity && since < state->at_position && since < ES_REMEMBERED_CHANGES;
         since++) {
        if (state->identities[(state->at_position - 1 - since) % ES_REMEMBERED_CHANGES] ==
            identity) {
            return since;
        }
    }
    return -1;
}

es_delivery es_judge_delivery(es_redelivery *state, const es_change *change, uint64_t identity) {
    if (!change->position) {
        return ES_NEW_CHANGE;
    }
    const bool other_connector = state->position && change->connector != state->connector;
    if (other_connector) {
        *state = (es_redelivery){0};
    }
    const int order = order_of(state, change);
    const int64_t since = order ? -1 : changes_since(state, (uint32_t)identity);
    if (order < 0 || since >= 0 || (!order && state->awaited)) {
        state->awaited = order < 0 ? state->at_position : (since >= 0 ? since : state->awaited - 1);
        return ES_REPEATED_CHANGE;
    }
    const bool disorder = state->awaited;
    state->connector = change->connector;
    state->most_position = larger(state->most_position, change->position);
    state->most_commit = larger(state->most_commit, change->last_commit);
    state->most_time_us = larger(state->most_time_us, change->time_us);
    state->position = change->position;
    state->transaction = change->transaction;
    state->at_position = order ? 0 : state->at_position;
    state->identities[state->at_position++ % ES_REMEMBERED_CHANGES] = (uint32_t)identity;
    state->awaited = 0;
    if (other_connector) {
        return ES_NEW_CONNECTOR;
    }
    return disorder ? ES_NEW_AFTER_DISORDER : ES_NEW_CHANGE;
}
