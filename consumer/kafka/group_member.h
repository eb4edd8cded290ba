/* A member of a consumer group.
 *
 * librdkafka announces a rebalance from within a batch. Here that is only noted, and the caller
 * acts on it after the batch. So every record belongs to the assignment that the caller knows, and
 * the caller may take its time to restore state before it says where to start. */
#pragma once

#include "config/settings.h"
#include "runtime/context.h"
#include "runtime/record.h"

/* Eager, since the cooperative protocol can lose partitions before librdkafka 2.10. */
#define ES_ASSIGNOR "roundrobin"

typedef enum es_rebalance {
    ES_UNCHANGED,
    ES_ASSIGNED, /* answer with es_member_assign */
    ES_REVOKED,  /* answer with es_member_assign and no partitions */
} es_rebalance;

typedef enum es_poll_item_kind {
    ES_POLL_RECORD,
    ES_POLL_EOF,          /* nothing is left before the record's offset, not even a marker */
    ES_POLL_OUT_OF_RANGE, /* the partition has no such offset, and is not read any more */
} es_poll_item_kind;

typedef struct es_poll_item {
    es_poll_item_kind kind;
    es_record record;
} es_poll_item;

/* Valid until the next poll. */
typedef struct es_poll {
    const es_poll_item *items;
    size_t count;
    es_rebalance change;
    const es_partition_offset *assigned; /* with ES_ASSIGNED; their offsets mean nothing */
    size_t assigned_count;
} es_poll;

typedef struct es_member es_member;

/* Each commit gets `mark` as its metadata. Both names must outlive the member. */
es_member *es_member_join(const es_context *context, const es_kafka_settings *kafka,
                          const char *group, const char *mark, const es_names *topics,
                          es_error *error);
/* Leaves the group. */
void es_member_free(es_member *member);

/* Fails only for permanent errors. Outages are logged and waited out. */
bool es_member_poll(es_member *member, int timeout_ms, es_poll *poll, es_error *error);
/* Reads these partitions from these offsets, in place of any others. */
bool es_member_assign(es_member *member, const es_partition_offset *offsets, size_t count,
                      es_error *error);

/* Commits offsets for lag monitors, and does not wait. */
void es_member_commit(es_member *member, const es_partition_offset *offsets, size_t count);
/* Commits and waits. It succeeds only if the group still counts this member in. */
bool es_member_confirm(es_member *member, es_partition_offset offset, es_error *error);
