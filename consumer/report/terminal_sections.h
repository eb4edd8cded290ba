#pragma once

#include "report/terminal.h"

/* A section for each estimator that has a branch in `estimates`. */
void es_page_estimates(es_page *page, const json_t *estimates);
