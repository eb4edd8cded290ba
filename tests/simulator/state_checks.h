/* What must hold of the state topic. The checks follow it record by record, in an index of their
 * own. */
#pragma once

#include "log.h"

/* For a record that has just been appended. Unless the schedule corrupts chunks, every link that
 * the newest chain record lists is whole, and has all its chunks. */
void check_state_record(const log_record *record);
/* Which record is live though no chain needs it, in words; or NULL. */
const char *find_unneeded(void);
/* The latest time before which any record of published windows has let panes expire. */
int64_t state_expired_before(void);
void state_checks_clear(void);
