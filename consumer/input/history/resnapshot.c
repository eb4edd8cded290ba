#include "input/history/resnapshot.h"

#include "base/hash.h"
#include "base/text.h"

static int64_t key_of(es_id id) {
    return !id.text || es_parse_integer(id.text, id.length, &id.integer)
               ? id.integer
               : (int64_t)XXH3_64bits(id.text, id.length);
}

static uint64_t sum_of(const es_events *events) {
    uint64_t sum = 0;
    for (size_t i = 0; i < es_list_count(events); i++) {
        const es_event *event = &events->items[i];
        sum += (uint64_t)event->delta * es_edge_hash(key_of(event->src), key_of(event->dst), 0);
    }
    return sum;
}

void es_resnapshot_forget_past(es_resnapshot *state) {
    *state = (es_resnapshot){.has_changes = true, .graph_sum = 1};
}

/* No marker says so in every partition. An ordinary snapshot has one position, and no changes
 * among its rows. */
static bool begins_snapshot(const es_resnapshot *state, const es_change *change,
                            uint64_t identity) {
    if (!state->phase || state->ended || change->is_incremental != state->incremental ||
        (identity && identity == state->first_row)) {
        return true;
    }
    if (change->is_incremental) {
        return state->interleaved && state->phase == ES_SNAPSHOT_ADDING;
    }
    return state->interleaved || (state->steady_position && change->position != state->position);
}

static void begin_snapshot(es_resnapshot *state, const es_change *change, uint64_t identity) {
    const bool empty =
        !state->has_changes || (!state->graph_sum && !state->rows && !change->is_incremental);
    state->began_with_snapshot |= empty && !change->is_incremental;
    state->phase = empty ? ES_SNAPSHOT_ADDING : ES_SNAPSHOT_CHECKING;
    state->incremental = change->is_incremental;
    state->interleaved = state->steady_position = false;
    state->first_row = identity;
    state->snapshot_sum = 0;
    state->snapshot_rows = 0;
}

/* An incremental snapshot may be of some rows only, and races with changes. Where the graph began
 * with a whole snapshot, it is therefore trusted until it has too many rows, or the wrong ones. */
static void check_row(es_resnapshot *state, uint64_t sum) {
    state->snapshot_sum += sum;
    const bool matches = state->snapshot_sum == state->graph_sum;
    if (matches) {
        state->phase = state->incremental ? ES_SNAPSHOT_NONE : ES_SNAPSHOT_ADDING;
        state->began_with_snapshot |= !state->incremental;
        state->differs = false;
    } else if (state->incremental && state->began_with_snapshot) {
        state->differs |= !state->interleaved && state->snapshot_rows >= state->rows;
    } else {
        state->differs = true;
    }
}

bool es_admit_change(es_resnapshot *state, const es_change *change, uint64_t identity,
                     const es_events *events) {
    if (change->operation == 'r') {
        if (begins_snapshot(state, change, identity)) {
            begin_snapshot(state, change, identity);
        }
        state->steady_position |= state->snapshot_rows++ && change->position == state->position;
        state->position = change->position;
        state->ended = change->is_last;
        if (state->phase == ES_SNAPSHOT_CHECKING) {
            check_row(state, sum_of(events));
            return false;
        }
    } else {
        state->interleaved = true;
    }
    state->has_changes = true;
    state->graph_sum += sum_of(events);
    state->rows +=
        (change->operation == 'r' || change->operation == 'c') - (change->operation == 'd');
    return true;
}
