#pragma once

#include "worker/log_continuity.h"

/* Looks at the partition's log, for es_find_input_loss. */
bool es_check_log(es_client *client, const es_position *position, es_log_check *check,
                  es_error *error);
