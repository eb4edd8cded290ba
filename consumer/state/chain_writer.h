/* What the owner of a partition does to its chain: claim it, append to it, fold it, and remove what
 * it no longer needs.
 *
 * A segment is true whoever wrote it, so a stale worker can do harm only by removing one. The rule
 * that prevents this is that of Paxos:
 *
 *   1. A new owner writes an owner record with an epoch above all others, reads the index up to
 *      that record or further, and adopts the chain that it finds in a chain record of its own.
 *   2. A worker removes a record only if, in one reading of the index, its epoch is the highest,
 * the chain ends with the last that it wrote, and the record is not in that chain.
 *
 * So every later owner finds a chain without that record, however late the removal arrives. */
#pragma once

#include "state/fold_policy.h"
#include "state/state_topic.h"

/* Queues an owner record. Flush and refresh, and then adopt the chain. */
bool es_claim_partition(es_state_topic *state, es_partition_index *indexed, es_error *error);
/* Whether the index shows this process's last claim, and no later one. `indexed` may be NULL. */
bool es_holds_claim(const es_partition_index *indexed);
/* Queues a chain record of the partition's present chain. */
bool es_adopt_chain(es_state_topic *state, es_partition_index *indexed, es_error *error);
/* Whether it also shows the chain, unbroken, as this process has last written it. */
bool es_owns_chain(const es_partition_index *indexed);

/* Writes one segment each for partitions whose chain was adopted, and waits. Each has its payload
 * in `payload.bytes`. After a failure do not write them again: the index will tell what has
 * arrived. */
bool es_append_segments(es_state_topic *state, const es_segments *segments, es_error *error);

/* These two are for a partition whose chain this process owns, and only queue their last records.
 */

bool es_fold_chain(es_state_topic *state, es_partition_index *indexed, es_fold_plan plan,
                   es_error *error);
/* Removes the records that the chain does not need, in three steps with flushes between: first the
 * chunks, then the records that say where they are, and then once more the chunks of segments that
 * were only announced. A stale worker may have finished one between the first two steps. */
bool es_remove_unused_chunks(es_state_topic *state, const es_partition_index *indexed,
                             es_error *error);
bool es_remove_unused_records(es_state_topic *state, const es_partition_index *indexed,
                              es_error *error);
bool es_remove_announced_chunks(es_state_topic *state, const es_partition_index *indexed,
                                es_error *error);
