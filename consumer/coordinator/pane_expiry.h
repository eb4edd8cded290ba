/* Keeping the record of published windows in the state topic, and removing the panes that it no
 * longer covers. */
#pragma once

#include "coordinator/pane_cache.h"
#include "coordinator/published_windows.h"

/* Takes the stored record of published windows where that is the newer one. */
bool es_published_windows_load(es_published_windows *published, const es_state_topic *store,
                               es_error *error);
/* Notices events that have come for expired panes. */
bool es_count_missed(es_published_windows *published, es_pane_cache *cache, es_error *error);
/* Stores the record of published windows, and only then removes the archives that end by this time.
 */
bool es_expire_panes(es_published_windows *published, es_pane_cache *cache, int64_t before_ms,
                     es_error *error);
