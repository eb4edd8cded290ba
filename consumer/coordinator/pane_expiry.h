/* Keeping the ledger in the state topic, and removing the panes that it no longer covers. */
#pragma once

#include "coordinator/published_windows.h"
#include "coordinator/pane_cache.h"

/* Takes the stored ledger where that is the newer one. */
bool es_ledger_load(es_ledger *ledger, const es_store *store, es_error *error);
/* Notices events that have come for expired panes. */
bool es_count_missed(es_ledger *ledger, es_volumes *volumes, es_error *error);
/* Stores the ledger, and only then removes the archives that end by this time. */
bool es_expire_panes(es_ledger *ledger, es_volumes *volumes, int64_t before_ms, es_error *error);
