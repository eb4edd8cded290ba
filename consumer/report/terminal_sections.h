#pragma once

#include "report/terminal.h"

/* A section for each estimator that has a branch in `estimates`. */
void es_terminal_estimates(es_terminal *page, const json_t *estimates);
