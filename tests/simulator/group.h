/* The workers' and the coordinators' consumer groups. */
#pragma once

#include "kafka/group_member.h"

/* Deals the partitions out anew. Each member learns of that in its own time, so that several can
 * believe at once that a partition is theirs. */
void group_rebalance(bool of_workers);
/* Its session has run out. It joins again with its next poll. */
void group_expel(es_member *member);
