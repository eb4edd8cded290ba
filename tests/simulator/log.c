#include "log.h"

#include "base/hash.h"
#include "report_checks.h"
#include "state/records.h"
#include "state_checks.h"

#include <stdlib.h>

static struct {
    log_records state[MOST_STATE_PARTITIONS];
    log_records output;
    log_records delayed;
} logs;

log_record log_record_of(const char *topic, int32_t partition, es_bytes key, es_bytes value) {
    char *bytes = malloc(key.size + 1 + value.size);
    require(bytes, "out of memory");
    memcpy(bytes, key.data, key.size);
    bytes[key.size] = '\0';
    if (value.data) {
        value.data = memcpy(bytes + key.size + 1, value.data, value.size);
    }
    return (log_record){strcmp(topic, OUTPUT_TOPIC) == 0, partition, bytes,
                        XXH3_64bits(key.data, key.size), value};
}

const log_records *log_partition(const char *topic, int32_t partition) {
    return strcmp(topic, OUTPUT_TOPIC) == 0 ? &logs.output : &logs.state[partition];
}

static log_record *find_latest(const log_records *log, uint64_t key_hash) {
    for (size_t i = es_list_count(log); i-- > 0;) {
        if (log->items[i].key_hash == key_hash) {
            return &log->items[i];
        }
    }
    return NULL;
}

const log_record *log_find(int32_t partition, const char *key) {
    return find_latest(&logs.state[partition], XXH3_64bits(key, strlen(key)));
}

int64_t log_append(log_record record) {
    log_records *log = record.is_report ? &logs.output : &logs.state[record.partition];
    log_record *earlier = find_latest(log, record.key_hash);
    if (earlier) {
        earlier->superseded = true;
    }
    record.appended_ms = now_ms();
    es_put_bytes(&log->buffer, &record, sizeof record);
    trace("%s %s, %zu bytes", record.value.data ? "stored" : "removed", record.key,
          record.value.size);
    (record.is_report ? check_report : check_state_record)(&record);
    return (int64_t)es_list_count(log) - 1;
}

void log_delay(log_record record, int64_t due_ms) {
    record.due_ms = due_ms;
    es_put_bytes(&logs.delayed.buffer, &record, sizeof record);
}

bool log_deliver_delayed(void) {
    size_t kept = 0;
    for (size_t i = 0; i < es_list_count(&logs.delayed); i++) {
        if (logs.delayed.items[i].due_ms > now_ms()) {
            logs.delayed.items[kept++] = logs.delayed.items[i];
        } else {
            trace("a delayed record arrives:");
            sim.counts[LATE_ARRIVALS]++;
            log_append(logs.delayed.items[i]);
        }
    }
    es_list_truncate(&logs.delayed, kept);
    return kept > 0;
}

static log_records *some_state_partition(void) {
    return &logs.state[one_in(2) ? 0 : random_between(0, sim.plan.state_partitions - 1)];
}

/* Tombstones can expire at once, as they do for a reader that was frozen for long. */
void log_compact(void) {
    log_records *log = some_state_partition();
    const int64_t count = (int64_t)es_list_count(log);
    const int64_t end = one_in(2) ? count : random_between(0, count);
    const int64_t expired_before = one_in(2) ? random_between(0, end) : 0;
    for (int64_t offset = 0; offset < end; offset++) {
        log_record *record = &log->items[offset];
        const bool expires = !record->value.data && offset < expired_before;
        if (!record->compacted && (record->superseded || expires)) {
            record->compacted = true;
            sim.counts[expires ? EXPIRED_TOMBSTONES : COMPACTED_RECORDS]++;
        }
    }
}

void log_corrupt(void) {
    const log_records *log = &logs.state[random_between(0, sim.plan.state_partitions - 1)];
    for (size_t i = es_list_count(log); i-- > 0;) {
        const log_record *record = &log->items[i];
        if (record->value.size && !record->superseded && strstr(record->key, ES_KEY_CHUNK) &&
            one_in(2)) {
            trace("corrupted %s", record->key);
            ((uint8_t *)record->value.data)[random_between(0, (int64_t)record->value.size - 1)]++;
            return;
        }
    }
}

static void clear_records(log_records *log) {
    for (size_t i = 0; i < es_list_count(log); i++) {
        free(log->items[i].key);
    }
    es_list_release(log);
}

void log_clear(void) {
    for (size_t i = 0; i < MOST_STATE_PARTITIONS; i++) {
        clear_records(&logs.state[i]);
    }
    clear_records(&logs.output);
    clear_records(&logs.delayed);
}
