/* What has been published of a job's windows. The part about final windows is kept in the state
 * topic, so that a new leader neither repeats them nor reopens them. No broker here. */
#pragma once

#include "runtime/list.h"
#include "runtime/record.h"

typedef struct es_window_revision {
    int64_t start_ms;
    int64_t events; /* which only grow, and so tell whether the window has changed */
    int64_t revision;
    bool final;
} es_window_revision;

typedef struct es_published_windows {
    int64_t sequence;       /* of its last writing */
    int64_t final_before;   /* windows that end by then are final */
    int64_t expired_before; /* windows and panes that start before are gone */
    int64_t expired_events; /* in those panes, when last counted; negative where not known */
    int64_t missed_events;  /* that came for such panes afterwards */
    ES_LIST(es_window_revision) revisions;
    bool unsaved;
} es_published_windows;

es_published_windows es_published_windows_new(void);
/* Leaves it as new. */
void es_published_windows_release(es_published_windows *published);

bool es_published_windows_copy(es_published_windows *into, const es_published_windows *from,
                               es_error *error);

/* NULL for a window that has not been published. */
es_window_revision *es_published_windows_find(const es_published_windows *published,
                                              int64_t start_ms);
bool es_published_windows_put(es_published_windows *published, es_window_revision window,
                              es_error *error);
void es_published_windows_expire(es_published_windows *published, int64_t before_ms);

/* JSON. Release with free(). */
char *es_published_windows_encode(const es_published_windows *published, es_error *error);
/* The bytes need not be trusted. Release `published` also after a failure. */
bool es_published_windows_decode(es_published_windows *published, es_bytes bytes, es_error *error);
