/* Random histories of a table, sent with crashes and snapshots, count each change once. */
#include "aggregate/window_grid.h"
#include "graphs.h"
#include "input/history/history.h"

enum { CHANGES = 400, ROUNDS = 300 };

typedef struct logged {
    es_change change;
    uint64_t key;
} logged;

/* As PostgreSQL's: a transaction may have begun before the last commit, and rows share positions.
 */
static void make_log(uint64_t *state, logged log[CHANGES]) {
    int64_t end = 1000;
    int64_t last_commit = 0;
    for (int64_t i = 0, transaction = 1; i < CHANGES; transaction++) {
        int64_t position = (random_below(state, 3) ? end : end - 3 - 10 * random_below(state, 20));
        for (int64_t rows = 1 + random_below(state, 12); rows && i < CHANGES; rows--, i++) {
            log[i] =
                (logged){{'c', .connector = 1, .position = position, .transaction = transaction,
                          .last_commit = last_commit, .time_us = transaction / 3},
                         (uint64_t)i + 1};
            position += 10 * random_below(state, 2);
        }
        last_commit = es_max(end, position) + 5;
        end = last_commit + 5;
    }
}

static bool admit(es_history *history, const es_change *change, uint64_t key) {
    es_event event = {.src.integer = (int64_t)key, .delta = 1};
    const es_events events = {.buffer = {(uint8_t *)&event, sizeof event}};
    const bool counts = es_history_admit(history, change, key, &events);
    es_buffer stored = {0};
    es_history_encode(history, &stored);
    cr_assert(es_history_decode(history, (es_bytes){stored.data, stored.size}));
    es_buffer_release(&stored);
    return counts;
}

Test(history, a_change_counts_once_wherever_the_connector_resumes) {
    static logged log[CHANGES];
    uint64_t state = 1;
    int64_t repeats = 0;
    for (int round = 0; round < ROUNDS; round++) {
        make_log(&state, log);
        es_history history = {0};
        for (int64_t next = 0, reached = 0; next < CHANGES; next++) {
            next -= random_below(&state, 40) ? 0 : random_below(&state, es_min(next, 30) + 1);
            cr_assert_eq(admit(&history, &log[next].change, log[next].key), next == reached,
                         "round %d, change %ld of %ld", round, next, reached);
            reached += next == reached;
        }
        cr_assert(history.findings.changes == CHANGES && !history.findings.disorders);
        repeats += history.findings.repeated_changes;
    }
    cr_assert_gt(repeats, 10000);
}

Test(history, changes_in_another_order_are_noticed) {
    es_history history = {0};
    const int64_t positions[] = {10, 20, 40, 30, 50};
    for (size_t i = 0; i < ES_COUNT_OF(positions); i++) {
        admit(&history, &(es_change){'c', .position = positions[i]}, i + 1);
    }
    cr_assert(history.findings.repeated_changes == 1 && history.findings.disorders == 1);
}

static int64_t snapshot(es_history *history, int64_t position, uint64_t first, uint64_t last) {
    int64_t counted = 0;
    for (uint64_t key = first; key <= last; key++) {
        counted += admit(history, &(es_change){'r', .position = position}, key);
    }
    return counted;
}

Test(history, a_snapshot_adds_only_what_the_last_one_had_not_reached) {
    es_history history = {0};
    cr_assert_eq(snapshot(&history, 100, 1, 6), 6);
    cr_assert_eq(snapshot(&history, 200, 1, 10), 4);
    cr_assert_eq(snapshot(&history, 300, 1, 10), 0);
    cr_assert_not(history.findings.differing_snapshots);
    cr_assert_eq(snapshot(&history, 400, 2, 11), 0);
    cr_assert(history.findings.differing_snapshots);
}

Test(history, any_bytes_are_read_or_refused) {
    uint64_t state = 1;
    int read = 0;
    for (int round = 0; round < 20000; round++) {
        uint8_t bytes[48];
        const size_t size = (size_t)random_below(&state, sizeof bytes);
        for (size_t i = 0; i < size; i++) {
            bytes[i] = (uint8_t)random_below(&state, round % 2 ? 256 : 4);
        }
        es_history history;
        read += es_history_decode(&history, (es_bytes){bytes, size});
    }
    cr_assert(read > 1000 && read < 19000);
}
