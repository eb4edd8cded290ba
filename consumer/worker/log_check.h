#pragma once

#include "worker/log_continuity.h"

/* Looks at the partition's log, for es_find_break. */
bool es_survey_log(es_client *client, const es_position *position, es_survey *survey,
                   es_error *error);
