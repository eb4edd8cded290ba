#include "input/history/history.h"

/* So that those of all partitions can be added up. */
#define MAX_COUNT (INT64_C(1) << 48)

#define FINDINGS(of)                                                                               \
    {&(of)->changes,                                                                               \
     &(of)->change_events,                                                                         \
     &(of)->rows,                                                                                  \
     &(of)->repeated_changes,                                                                      \
     &(of)->repeated_rows,                                                                         \
     &(of)->disorders,                                                                             \
     &(of)->connector_switches,                                                                    \
     &(of)->differing_snapshots,                                                                   \
     &(of)->lone_tombstones,                                                                       \
     &(of)->deleting_tombstones}

void es_findings_add(es_findings *sum, const es_findings *more) {
    int64_t *const sums[] = FINDINGS(sum);
    const int64_t *const terms[] = FINDINGS(more);
    for (size_t i = 0; i < ES_COUNT_OF(sums); i++) {
        *sums[i] += *terms[i];
    }
    es_operations_add(&sum->operations, &more->operations);
}

bool es_history_admit(es_history *history, const es_change *change, uint64_t identity,
                      const es_events *events) {
    es_findings *found = &history->findings;
    if (history->unknown_past) {
        es_resnapshot_forget_past(&history->resnapshot);
        history->unknown_past = false;
    }
    identity = identity ? identity + change->row : 0;
    const es_delivery delivery =
        change->operation == 'r'
            ? ES_NEW_CHANGE
            : es_judge_delivery(&history->redelivery, change,
                                identity ? identity + (uint64_t)change->operation : 0);
    found->disorders += delivery == ES_NEW_AFTER_DISORDER;
    found->connector_switches += delivery == ES_NEW_CONNECTOR;
    found->repeated_changes += delivery == ES_REPEATED_CHANGE;
    if (delivery == ES_REPEATED_CHANGE) {
        return false;
    }
    const bool counts = es_admit_change(&history->resnapshot, change, identity, events);
    found->repeated_rows += !counts;
    found->changes += counts;
    found->change_events += counts ? (int64_t)es_list_count(events) : 0;
    found->rows = history->resnapshot.rows;
    found->differing_snapshots = history->resnapshot.differs;
    return counts;
}

/* ---- As bytes. One description serves both ways, so that they cannot differ. ---- */

typedef struct coder {
    es_buffer *out; /* NULL while reading */
    es_reader in;
} coder;

static void code_hash(coder *code, uint64_t *hash) {
    if (code->out) {
        es_put_varint(code->out, *hash);
    } else {
        *hash = es_get_varint(&code->in);
    }
}

static void code_number(coder *code, int64_t *number, int64_t least, int64_t most) {
    uint64_t bits = es_zigzag(*number);
    code_hash(code, &bits);
    const int64_t read = es_unzigzag(bits);
    code->in.failed |= read < least || read > most;
    *number = code->in.failed && !code->out ? 0 : read;
}

static void code_text(coder *code, char text[ES_OPERATION_BYTES]) {
    if (code->out) {
        es_put_sized(code->out, es_bytes_of(text));
        return;
    }
    const es_bytes bytes = es_get_sized(&code->in);
    code->in.failed |= bytes.size >= ES_OPERATION_BYTES;
    if (!code->in.failed && bytes.size) {
        memcpy(text, bytes.data, bytes.size);
    }
}

static void code_flags(coder *code, bool *const *flags, size_t count) {
    int64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits |= (int64_t)*flags[i] << i;
    }
    code_number(code, &bits, 0, (INT64_C(1) << count) - 1);
    for (size_t i = 0; i < count; i++) {
        *flags[i] = bits >> i & 1;
    }
}

static void code_operations(coder *code, es_operations *operations) {
    int64_t count = (int64_t)operations->count;
    code_number(code, &count, 0, ES_LISTED_OPERATIONS);
    operations->count = (size_t)count;
    for (es_operation *item = operations->items; item < operations->items + count; item++) {
        code_text(code, item->field);
        code_text(code, item->value);
        code_flags(code, (bool *[]){&item->deletes}, 1);
        code_number(code, &item->count, 0, MAX_COUNT);
    }
    code_number(code, &operations->unlisted[0], 0, MAX_COUNT);
    code_number(code, &operations->unlisted[1], 0, MAX_COUNT);
}

static void code_redelivery(coder *code, es_redelivery *state) {
    int64_t *const numbers[] = {&state->most_position, &state->most_commit, &state->most_time_us,
                                &state->position, &state->transaction};
    code_hash(code, &state->connector);
    for (size_t i = 0; i < ES_COUNT_OF(numbers); i++) {
        code_number(code, numbers[i], 0, INT64_MAX);
    }
    code_number(code, &state->awaited, 0, MAX_COUNT);
    code_number(code, &state->at_position, 0, MAX_COUNT);
    for (int64_t i = 0; i < state->at_position && i < ES_REMEMBERED_CHANGES; i++) {
        uint64_t identity = state->identities[i];
        code_hash(code, &identity);
        state->identities[i] = (uint32_t)identity;
    }
}

static void code_resnapshot(coder *code, es_resnapshot *state) {
    bool *const flags[] = {
        &state->has_changes, &state->began_with_snapshot, &state->incremental, &state->interleaved,
        &state->ended,       &state->steady_position,     &state->differs};
    int64_t phase = state->phase;
    code_flags(code, flags, ES_COUNT_OF(flags));
    code_number(code, &phase, 0, ES_SNAPSHOT_PHASES - 1);
    state->phase = (es_snapshot_phase)phase;
    code_hash(code, &state->graph_sum);
    code_number(code, &state->rows, -MAX_COUNT, MAX_COUNT);
    code_number(code, &state->position, 0, INT64_MAX);
    code_hash(code, &state->first_row);
    code_hash(code, &state->snapshot_sum);
    code_number(code, &state->snapshot_rows, 0, MAX_COUNT);
}

static void code_history(coder *code, es_history *history) {
    int64_t *const counts[] = FINDINGS(&history->findings);
    for (size_t i = 0; i < ES_COUNT_OF(counts); i++) {
        code_number(code, counts[i], -MAX_COUNT, MAX_COUNT);
    }
    code_operations(code, &history->findings.operations);
    code_hash(code, &history->deleted_key);
    code_resnapshot(code, &history->resnapshot);
    code_redelivery(code, &history->redelivery);
}

/* Zeros at the end are left out. */
void es_history_encode(const es_history *history, es_buffer *out) {
    es_history copy = *history;
    const size_t start = out->size;
    code_history(&(coder){out}, &copy);
    while (out->size > start && !out->data[out->size - 1]) {
        out->size--;
    }
}

bool es_history_decode(es_history *history, es_bytes bytes) {
    *history = (es_history){0};
    uint8_t padded[2 * sizeof *history] = {0};
    if (!bytes.size || bytes.size > sizeof padded) {
        return !bytes.size;
    }
    coder code = {.in = {memcpy(padded, bytes.data, bytes.size), sizeof padded}};
    code_history(&code, history);
    return !code.in.failed && sizeof padded - code.in.left >= bytes.size;
}
