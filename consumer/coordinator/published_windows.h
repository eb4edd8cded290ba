/* What has been published of a job's windows. The part about final windows is kept in the state
 * topic, so that a new leader neither repeats them nor reopens them. No broker here. */
#pragma once

#include "runtime/list.h"
#include "runtime/record.h"

typedef struct es_edition {
    int64_t start_ms;
    int64_t events; /* which only grow, and so tell whether the window has changed */
    int64_t revision;
    bool final;
} es_edition;

typedef struct es_ledger {
    int64_t sequence;       /* of its last writing */
    int64_t final_before;   /* windows that end by then are final */
    int64_t expired_before; /* windows and panes that start before are gone */
    int64_t expired_events; /* in those panes, when last counted; negative where not known */
    int64_t missed_events;  /* that came for such panes afterwards */
    ES_LIST(es_edition) editions;
    bool unsaved;
} es_ledger;

es_ledger es_ledger_new(void);
void es_ledger_release(es_ledger *ledger);

/* NULL for a window that has not been published. */
es_edition *es_ledger_find(const es_ledger *ledger, int64_t start_ms);
bool es_ledger_enter(es_ledger *ledger, es_edition edition, es_error *error);
void es_ledger_expire(es_ledger *ledger, int64_t before_ms);

/* JSON. Release with free(). */
char *es_ledger_encode(const es_ledger *ledger, es_error *error);
/* The bytes need not be trusted. Release the ledger also after a failure. */
bool es_ledger_decode(es_ledger *ledger, es_bytes bytes, es_error *error);
