/* A partition's watermark: the event time that it has reached. It follows the latest event, with
 * three guards against a producer whose clock is fast.
 *
 * - It never passes the wall clock. Apart from that it depends on the partition's records alone, so
 * that what is late is the same for whoever reads them.
 * - A timestamp jump, which is far ahead of the watermark or of the time at which its own record
 * was written, does not advance it. Four in a row do.
 * - A smaller step of more than a few minutes or panes advances it, but is taken back if one of the
 *   next events is from before the step. */
#pragma once

#include "aggregate/window_grid.h"
#include "runtime/record.h"

enum { ES_JUMPS_TO_ACCEPT = 4, ES_MOST_PANES_AHEAD = 256 };

typedef struct es_timestamp_jump {
    int64_t time_ms;
    bool ahead_of_record;
} es_timestamp_jump;

typedef struct es_watermark {
    int64_t time_ms; /* ES_TIME_MIN until it is set */
    es_timestamp_jump jumps[ES_JUMPS_TO_ACCEPT];
    size_t jump_count;
    /* How many events must still bear the last step out, and the time before that step. */
    int64_t unconfirmed;
    int64_t before_step_ms;
    /* The starts of the panes that jumps have opened, and that are still far ahead. */
    int64_t panes_ahead[ES_MOST_PANES_AHEAD];
    size_t ahead_count;
} es_watermark;

typedef enum es_timing {
    ES_ON_TIME,
    ES_LATE,      /* its pane is closed */
    ES_TOO_EARLY, /* it is a timestamp jump, and too many panes are open that far ahead */
} es_timing;

/* Advances the watermark by an event, and says whether to count the event. `written_ms` is the
 * record's timestamp, or negative where there is none. Without windows every event is on time. */
es_timing es_watermark_admit(es_watermark *watermark, const es_window_grid *grid, int64_t time_ms,
                             int64_t written_ms, int64_t wall_ms);
/* The watermark without a step that may yet be taken back. */
int64_t es_confirmed_time(const es_watermark *watermark, const es_window_grid *grid);
/* Notes that this pane has events, if it is far ahead. */
void es_watermark_note_pane(es_watermark *watermark, const es_window_grid *grid, int64_t start_ms);

/* Without --time-field, gives the events their record's timestamp. Fails as a rejection. */
bool es_events_set_time(es_events *events, const es_input_settings *input, int64_t written_ms,
                        es_error *error);

/* A watermark that is not set takes no bytes. */
void es_watermark_encode(const es_watermark *watermark, es_buffer *out);
/* False where the bytes, which need not be trusted, are malformed. */
bool es_watermark_decode(es_watermark *watermark, es_bytes bytes);
/* The time and the jumps, which is all that format 1 stores. */
void es_get_watermark_time(es_reader *in, es_watermark *watermark);

void es_put_time(es_buffer *out, int64_t time_ms);
int64_t es_get_time(es_reader *in);
/* A varint from 0 to `most`. */
int64_t es_get_count(es_reader *in, int64_t most);
