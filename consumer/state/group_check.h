/* Whether a consumer group is this job's. Joining another application's group would take its
 * partitions, and committing to it would move its offsets. No broker here. */
#pragma once

#include "kafka/admin.h"

/* What the job's own topics tell. */
typedef struct es_group_evidence {
    const char *mark;       /* the metadata of this job's commits */
    const es_names *topics; /* that this job's members read, or have read */
    bool used_before;       /* the job's state shows that it has had this group */
} es_group_evidence;

/* Fails with ES_ERROR_SYSTEM, and says what speaks against the group. */
bool es_check_group(const char *name, const es_group_description *group,
                    const es_group_evidence *evidence, es_error *error);
