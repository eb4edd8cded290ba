/* Stands in for kafka/record_producer.c. Records arrive in order within a partition only. */
#include "input.h"
#include "kafka/record_producer.h"
#include "log.h"
#include "state_checks.h"

#include <stdlib.h>

enum { LONGEST_DELAY_MS = 1500 };

typedef struct queued_record {
    log_record record;
    int64_t *offset;
} queued_record;

struct es_record_producer {
    ES_LIST(queued_record) queue;
    ES_LIST(es_partition_offset) rejected; /* the origins of those for the rejected topic */
};

es_record_producer *es_record_producer_new(const es_context *context,
                                           const es_kafka_settings *kafka,
                                           es_delivery_profile profile, es_error *error) {
    (void)context;
    (void)kafka;
    (void)profile;
    return es_allocate(1, sizeof(es_record_producer), error);
}

/* Of each partition's records, the first few are still on their way, and the others are lost. A
 * report is never late. */
static bool abandon_queue(es_record_producer *producer) {
    int64_t due_ms[MOST_STATE_PARTITIONS] = {0};
    for (size_t i = 0; i < es_list_count(&producer->queue); i++) {
        const log_record record = producer->queue.items[i].record;
        int64_t *due = &due_ms[record.partition];
        *due = es_max(*due, now_ms());
        if (*due == NEVER || one_in(4)) {
            *due = NEVER;
            free(record.key);
        } else if (record.is_report) {
            log_append(record);
        } else {
            *due = es_max(*due, now_ms() + (one_in(2) ? random_between(0, LONGEST_DELAY_MS) : 0));
            log_delay(record, *due);
        }
    }
    es_list_release(&producer->queue);
    es_list_release(&producer->rejected);
    log_deliver_delayed();
    return false;
}

void es_record_producer_free(es_record_producer *producer) {
    if (producer) {
        abandon_queue(producer);
        free(producer);
    }
}

void es_record_producer_limit_batches(es_record_producer *producer, size_t bytes) {
    (void)bytes;
    require(!es_list_count(&producer->queue), "batches are limited while records are queued");
}

static int64_t header_number(const es_producer_record *record, const char *name) {
    for (size_t i = 0; i < record->header_count; i++) {
        if (strcmp(record->headers[i].name, name) == 0) {
            char text[24] = "";
            memcpy(text, record->headers[i].value.data, record->headers[i].value.size);
            return strtoll(text, NULL, 10);
        }
    }
    report_violation("a rejected message lacks the header %s", name);
}

bool es_record_producer_send(es_record_producer *producer, const es_producer_record *record,
                             es_error *error) {
    if (current_fiber()->owner->killed) {
        abandon_queue(producer);
        return es_fail(error, ES_ERROR_UNAVAILABLE, "killed");
    }
    if (strcmp(record->topic, REJECTED_TOPIC) == 0) {
        const es_partition_offset origin = {INPUT_TOPIC,
                                            (int32_t)header_number(record, "edgesketch.partition"),
                                            header_number(record, "edgesketch.offset")};
        es_put_bytes(&producer->rejected.buffer, &origin, sizeof origin);
        return true;
    }
    if ((int64_t)(record->key.size + record->value.size) > sim.plan.max_message_bytes) {
        sim.counts[OVERSIZED_RECORDS]++;
        sim.worker_failed_ms = now_ms();
        abandon_queue(producer);
        return es_fail(error, ES_ERROR_LIMIT, "the record is too large");
    }
    const queued_record queued = {
        log_record_of(record->topic, record->partition, record->key, record->value),
        record->offset};
    es_put_bytes(&producer->queue.buffer, &queued, sizeof queued);
    return true;
}

static void deliver_next(es_record_producer *producer) {
    const queued_record *queue = producer->queue.items;
    const int64_t last = (int64_t)es_list_count(&producer->queue) - 1;
    const int32_t partition = queue[random_between(0, last)].record.partition;
    size_t first = 0;
    while (queue[first].record.partition != partition) {
        first++;
    }
    const queued_record next = queue[first];
    es_list_erase(&producer->queue, first);
    const int64_t offset = log_append(next.record);
    if (next.offset) {
        *next.offset = one_in(sim.plan.unknown_offset_rate) ? -1 : offset;
    }
}

/* It can also fail when all has arrived. */
bool es_record_producer_flush(es_record_producer *producer, es_error *error) {
    if (!es_list_count(&producer->queue) && !es_list_count(&producer->rejected)) {
        return true;
    }
    bool reached = reach_cluster(error);
    while (reached && es_list_count(&producer->queue)) {
        deliver_next(producer);
        reached = !one_in(3) || reach_cluster(error);
    }
    for (size_t i = 0; reached && i < es_list_count(&producer->rejected); i++) {
        const es_partition_offset origin = producer->rejected.items[i];
        input_record_at(origin.partition, origin.offset)->on_rejected_topic = true;
    }
    es_list_release(&producer->rejected);
    return reached || abandon_queue(producer);
}
