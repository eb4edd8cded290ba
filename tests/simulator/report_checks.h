/* What must hold of the output topic. */
#pragma once

#include "log.h"

/* A report is the exact graph of the offsets that it lists, whoever sent it. */
void check_report(const log_record *record);
/* What the reports so far lack of the whole input, in words; or NULL. */
const char *find_unreported(void);
void report_checks_clear(void);
