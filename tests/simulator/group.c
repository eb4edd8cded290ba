/* Stands in for kafka/group_member.c. */
#include "group.h"

#include "input.h"

#include <stdlib.h>

enum { MOST_POLLED = 256, LONGEST_NOTICE_MS = 600 };

struct es_member {
    process *owner;
    bool expelled;
    bool outdated; /* there has been a rebalance since its last assignment */
    int64_t notice_ms;
    bool dealt[MOST_PARTITIONS];
    bool assigned;
    es_partition_offset offered[MOST_PARTITIONS];
    es_partition_offset cursors[MOST_PARTITIONS];
    size_t cursor_count;
    int64_t announced_ends[MOST_PARTITIONS]; /* for each cursor; NEVER once it is out of range */
    es_poll_item items[MOST_PARTITIONS * (MOST_POLLED + 1)];
};

void group_rebalance(bool of_workers) {
    es_member *members[MOST_PROCESSES];
    int64_t count = 0;
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        es_member *member = sim.processes[i].member;
        if (member && member->owner->is_worker == of_workers) {
            if (!member->outdated) {
                member->notice_ms =
                    now_ms() + (one_in(3) ? random_between(0, LONGEST_NOTICE_MS) : 0);
            }
            member->outdated = true;
            memset(member->dealt, 0, sizeof member->dealt);
            members[count] = member;
            count += !member->expelled;
        }
    }
    for (int32_t i = 0; count && i < (of_workers ? sim.partitions : 1); i++) {
        members[random_between(0, count - 1)]->dealt[i] = true;
    }
    sim.counts[REBALANCES]++;
}

void group_expel(es_member *member) {
    member->expelled = true;
    group_rebalance(member->owner->is_worker);
}

es_member *es_member_join(const es_context *context, const es_kafka_settings *kafka,
                          const char *group, const char *mark, const es_names *topics,
                          es_error *error) {
    (void)context;
    (void)kafka;
    (void)group;
    (void)mark;
    (void)topics;
    (void)error;
    es_member *member = malloc(sizeof *member);
    require(member, "out of memory");
    memset(member, 0, offsetof(es_member, items));
    member->owner = current_fiber()->owner;
    member->owner->member = member;
    member->expelled = member->outdated = true;
    return member;
}

void es_member_free(es_member *member) {
    if (member) {
        member->owner->member = NULL;
        group_rebalance(member->owner->is_worker);
        free(member);
    }
}

static void change_assignment(es_member *member, es_poll *poll) {
    member->assigned = !member->assigned;
    member->cursor_count = 0;
    poll->change = member->assigned ? ES_ASSIGNED : ES_REVOKED;
    if (!member->assigned) {
        return;
    }
    if (member->expelled) {
        member->expelled = false;
        group_rebalance(member->owner->is_worker);
    }
    member->outdated = false;
    poll->assigned = member->offered;
    for (int32_t i = 0; i < MOST_PARTITIONS; i++) {
        member->offered[poll->assigned_count] = (es_partition_offset){INPUT_TOPIC, i};
        poll->assigned_count += member->dealt[i];
    }
}

static void fetch(es_member *member, size_t index, es_poll *poll) {
    es_partition_offset *cursor = &member->cursors[index];
    int64_t *announced = &member->announced_ends[index];
    const es_offset_range range = input_range(cursor->partition);
    es_poll_item mark = {ES_POLL_EOF, {cursor->topic, cursor->partition, range.end}};
    if (*announced == NEVER) {
        return;
    }
    if (cursor->offset < range.start) {
        *announced = NEVER;
        mark.kind = ES_POLL_OUT_OF_RANGE;
        member->items[poll->count++] = mark;
        return;
    }
    const int64_t end =
        es_min(range.end, cursor->offset + random_between(1, one_in(4) ? 4 : MOST_POLLED));
    for (; cursor->offset < end; cursor->offset++) {
        es_poll_item *item = &member->items[poll->count];
        item->kind = ES_POLL_RECORD;
        poll->count += input_fetch(cursor->partition, cursor->offset, &item->record);
        item->record.topic = cursor->topic;
    }
    if (end == range.end && *announced != end) {
        *announced = end;
        member->items[poll->count++] = mark;
    }
}

bool es_member_poll(es_member *member, int timeout_ms, es_poll *poll, es_error *error) {
    *poll = (es_poll){member->items};
    const bool joining = !member->assigned;
    const int64_t wait_ms = joining ? 1 : timeout_ms;
    fiber_sleep(wait_ms);
    current_fiber()->cpu_us += sim.plan.busy ? wait_ms * 1000 : 0;
    if (!reach_cluster(error)) {
        return true;
    }
    for (size_t i = 0; i < member->cursor_count; i++) {
        fetch(member, i, poll);
    }
    if (member->outdated && now_ms() >= member->notice_ms) {
        change_assignment(member, poll);
    }
    return true;
}

bool es_member_assign(es_member *member, const es_partition_offset *offsets, size_t count,
                      es_error *error) {
    (void)error;
    member->cursor_count = count;
    for (size_t i = 0; i < count; i++) {
        member->cursors[i] =
            (es_partition_offset){INPUT_TOPIC, offsets[i].partition, offsets[i].offset};
        member->announced_ends[i] = -1;
    }
    return true;
}

/* A worker commits what it has seen stored under its own claim. Every later owner must find that,
 * so the input is deleted up to there, and a lost link cannot be made good by reading again.
 * With the rule broken the input stays, so that it is a removal that is caught. */
void es_member_commit(es_member *member, const es_partition_offset *offsets, size_t count) {
    (void)member;
    for (size_t i = 0; !sim.plan.corrupts && !sim.breaks_removal && i < count; i++) {
        input_delete_before(offsets[i].partition, offsets[i].offset);
    }
}

bool es_member_confirm(es_member *member, es_partition_offset offset, es_error *error) {
    (void)offset;
    return reach_cluster(error) &&
           (!member->outdated || es_fail(error, ES_ERROR_UNAVAILABLE, "the group has moved on"));
}
