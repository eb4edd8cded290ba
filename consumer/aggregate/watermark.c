#include "aggregate/watermark.h"

enum {
    WINDOWS_TO_HORIZON = 4,
    JUMPS_TO_START = 2,
    /* A step beyond the grace and the lesser of these two can be taken back. */
    PANES_TO_DOUBT = 2,
    MS_TO_DOUBT = 300000,
    /* In the encoding, the kinds of entry after those of the two kinds of jump. */
    FIRST_STEP_KIND = 2,
    /* A lower cap for times that are ahead of their records, and so probably wrong. It leaves room
       for the panes after a real gap. */
    MOST_PANES_AHEAD_OF_RECORDS = 64,
};

/* The latest time that is no timestamp jump. */
static int64_t horizon_of(const es_watermark *watermark, const es_window_grid *grid) {
    return watermark->time_ms + (WINDOWS_TO_HORIZON * grid->window_ms) + grid->grace_ms;
}

static bool is_late(const es_watermark *watermark, const es_window_grid *grid, int64_t time_ms) {
    /* The first test saves a division for nearly every event. */
    return time_ms < watermark->time_ms - grid->grace_ms &&
           time_ms < es_closed_before(grid, watermark->time_ms);
}

static void advance(es_watermark *watermark, const es_window_grid *grid, int64_t time_ms) {
    if (time_ms <= watermark->time_ms) {
        return;
    }
    watermark->time_ms = time_ms;
    size_t kept = 0;
    for (size_t i = 0; i < watermark->ahead_count; i++) {
        watermark->panes_ahead[kept] = watermark->panes_ahead[i];
        kept += watermark->panes_ahead[i] >= horizon_of(watermark, grid);
    }
    watermark->ahead_count = kept;
}

static size_t earliest_jump(const es_watermark *watermark) {
    size_t earliest = 0;
    for (size_t i = 1; i < watermark->jump_count; i++) {
        earliest = watermark->jumps[i].time_ms < watermark->jumps[earliest].time_ms ? i : earliest;
    }
    return earliest;
}

/* Takes the earliest jump, and then those that have ceased to be jumps. */
static void accept_jumps(es_watermark *watermark, const es_window_grid *grid) {
    size_t next = earliest_jump(watermark);
    do {
        advance(watermark, grid, watermark->jumps[next].time_ms);
        watermark->jumps[next] = watermark->jumps[--watermark->jump_count];
        next = earliest_jump(watermark);
    } while (watermark->jump_count && !watermark->jumps[next].ahead_of_record &&
             watermark->jumps[next].time_ms <= horizon_of(watermark, grid));
}

static bool is_open_ahead(const es_watermark *watermark, int64_t start_ms) {
    bool open = false;
    for (size_t i = 0; i < watermark->ahead_count; i++) {
        open |= watermark->panes_ahead[i] == start_ms;
    }
    return open;
}

void es_watermark_note_pane(es_watermark *watermark, const es_window_grid *grid, int64_t start_ms) {
    if (start_ms >= horizon_of(watermark, grid) && watermark->ahead_count < ES_MOST_PANES_AHEAD &&
        !is_open_ahead(watermark, start_ms)) {
        watermark->panes_ahead[watermark->ahead_count++] = start_ms;
    }
}

static void doubt_step(es_watermark *watermark, int64_t from_ms) {
    watermark->before_step_ms = watermark->unconfirmed ? watermark->before_step_ms : from_ms;
    watermark->unconfirmed = ES_JUMPS_TO_ACCEPT - 1;
}

static void follow_jump(es_watermark *watermark, const es_window_grid *grid,
                        es_timestamp_jump jump) {
    watermark->jumps[watermark->jump_count++] = jump;
    const size_t needed = watermark->time_ms == ES_TIME_MIN ? JUMPS_TO_START : ES_JUMPS_TO_ACCEPT;
    if (watermark->jump_count >= needed) {
        accept_jumps(watermark, grid);
    }
}

static void follow(es_watermark *watermark, const es_window_grid *grid, es_timestamp_jump event,
                   bool in_future) {
    const int64_t from_ms = watermark->time_ms;
    if (event.ahead_of_record || event.time_ms > horizon_of(watermark, grid)) {
        follow_jump(watermark, grid, event);
        watermark->unconfirmed *= in_future || watermark->time_ms == from_ms;
    } else if (!is_late(watermark, grid, event.time_ms)) {
        /* A late event is no sign that the watermark is still right, so after one the jumps stand.
         */
        watermark->unconfirmed -= watermark->unconfirmed && !in_future;
        watermark->jump_count = 0;
        advance(watermark, grid, event.time_ms);
        if (!watermark->unconfirmed &&
            event.time_ms - from_ms >
                grid->grace_ms + es_min(PANES_TO_DOUBT * grid->pane_ms, MS_TO_DOUBT)) {
            doubt_step(watermark, from_ms);
        }
    }
    if (in_future && watermark->time_ms > from_ms) {
        doubt_step(watermark, from_ms);
    }
}

/* A clock that is steadily fast moves on from pane to pane, and keeps one entry for that. */
static bool move_open_pane(es_watermark *watermark, const es_window_grid *grid, int64_t start_ms) {
    for (size_t i = 0; i < watermark->ahead_count; i++) {
        int64_t *open_ms = &watermark->panes_ahead[i];
        if (start_ms >= *open_ms - grid->grace_ms - grid->pane_ms &&
            start_ms <= *open_ms + grid->pane_ms) {
            *open_ms = es_max(*open_ms, start_ms);
            return true;
        }
    }
    return false;
}

static es_timing admit_far_ahead(es_watermark *watermark, const es_window_grid *grid,
                                 es_timestamp_jump event, bool in_future) {
    const int64_t start_ms = es_pane_start(grid, event.time_ms);
    if (in_future && move_open_pane(watermark, grid, start_ms)) {
        return ES_ON_TIME;
    }
    const size_t most = event.ahead_of_record ? MOST_PANES_AHEAD_OF_RECORDS : ES_MOST_PANES_AHEAD;
    if (watermark->ahead_count >= most && !is_open_ahead(watermark, start_ms)) {
        return ES_TOO_EARLY;
    }
    es_watermark_note_pane(watermark, grid, start_ms);
    return ES_ON_TIME;
}

es_timing es_watermark_admit(es_watermark *watermark, const es_window_grid *grid, int64_t time_ms,
                             int64_t written_ms, int64_t wall_ms) {
    if (!grid->window_ms) {
        return ES_ON_TIME;
    }
    /* Release 1 let the watermark pass the wall clock. */
    if (watermark->time_ms > wall_ms + MS_TO_DOUBT) {
        watermark->time_ms = wall_ms;
    }
    if (watermark->unconfirmed && time_ms < watermark->time_ms - grid->grace_ms &&
        time_ms >= es_closed_before(grid, watermark->before_step_ms)) {
        watermark->time_ms = es_max(watermark->before_step_ms, time_ms);
        watermark->unconfirmed = 0;
    }
    const es_timestamp_jump event = {time_ms,
                                     written_ms >= 0 && time_ms - grid->grace_ms > written_ms};
    const bool in_future = time_ms > wall_ms;
    const es_timestamp_jump present = {event.ahead_of_record ? es_min(written_ms, wall_ms)
                                                             : wall_ms};
    follow(watermark, grid, in_future ? present : event,
           in_future && time_ms - grid->grace_ms > wall_ms);
    if (is_late(watermark, grid, time_ms)) {
        return ES_LATE;
    }
    return time_ms > horizon_of(watermark, grid)
               ? admit_far_ahead(watermark, grid, event, in_future)
               : ES_ON_TIME;
}

/* Each event since the step can have gone as far as the horizon. Events from the future renew the
 * doubt without end, and this keeps them from holding windows open for ever. */
int64_t es_confirmed_time(const es_watermark *watermark, const es_window_grid *grid) {
    const int64_t reach_ms = (ES_JUMPS_TO_ACCEPT - watermark->unconfirmed) *
                             (horizon_of(watermark, grid) - watermark->time_ms);
    return watermark->unconfirmed ? es_max(watermark->before_step_ms, watermark->time_ms - reach_ms)
                                  : watermark->time_ms;
}

bool es_events_set_time(es_events *events, const es_input_settings *input, int64_t written_ms,
                        es_error *error) {
    for (size_t i = 0; !input->time_field && i < es_list_count(events); i++) {
        if (written_ms < 0 || written_ms > ES_MAX_TIME_MS) {
            return es_fail(error, ES_ERROR_INPUT,
                           "the record has no usable timestamp; name a time with --time-field");
        }
        events->items[i].time_ms = written_ms;
    }
    return true;
}

void es_put_time(es_buffer *out, int64_t time_ms) {
    es_put_varint(out, es_zigzag(time_ms));
}

int64_t es_get_time(es_reader *in) {
    const int64_t time_ms = es_unzigzag(es_get_varint(in));
    in->failed |= time_ms < ES_TIME_MIN || time_ms > ES_TIME_MAX;
    return in->failed ? 0 : time_ms;
}

int64_t es_get_count(es_reader *in, int64_t most) {
    const uint64_t count = es_get_varint(in);
    in->failed |= count > (uint64_t)most;
    return in->failed ? 0 : (int64_t)count;
}

void es_watermark_encode(const es_watermark *watermark, es_buffer *out) {
    if (watermark->time_ms == ES_TIME_MIN && !watermark->jump_count) {
        return;
    }
    es_put_time(out, watermark->time_ms);
    es_put_varint(out, watermark->jump_count + (watermark->unconfirmed > 0));
    if (watermark->unconfirmed) {
        es_put_time(out, watermark->before_step_ms);
        es_put_varint(out, (uint64_t)(FIRST_STEP_KIND + watermark->unconfirmed - 1));
    }
    for (size_t i = 0; i < watermark->jump_count; i++) {
        es_put_time(out, watermark->jumps[i].time_ms);
        es_put_varint(out, watermark->jumps[i].ahead_of_record);
    }
    for (size_t i = 0; i < watermark->ahead_count; i++) {
        es_put_time(out, watermark->panes_ahead[i]);
    }
}

void es_get_watermark_time(es_reader *in, es_watermark *watermark) {
    watermark->time_ms = es_get_time(in);
    watermark->jump_count = 0;
    for (int64_t left = es_get_count(in, ES_JUMPS_TO_ACCEPT); left > 0; left--) {
        const int64_t time_ms = es_get_time(in);
        const int64_t kind = es_get_count(in, FIRST_STEP_KIND + ES_JUMPS_TO_ACCEPT - 2);
        in->failed |= kind < FIRST_STEP_KIND && watermark->jump_count == ES_JUMPS_TO_ACCEPT - 1;
        if (kind >= FIRST_STEP_KIND) {
            watermark->before_step_ms = time_ms;
            watermark->unconfirmed = kind - FIRST_STEP_KIND + 1;
        } else if (!in->failed) {
            watermark->jumps[watermark->jump_count++] = (es_timestamp_jump){time_ms, kind};
        }
    }
}

bool es_watermark_decode(es_watermark *watermark, es_bytes bytes) {
    es_reader in = {bytes.data, bytes.size, false};
    *watermark = (es_watermark){ES_TIME_MIN};
    if (in.left) {
        es_get_watermark_time(&in, watermark);
    }
    while (in.left && !in.failed && watermark->ahead_count < ES_MOST_PANES_AHEAD) {
        watermark->panes_ahead[watermark->ahead_count++] = es_get_time(&in);
    }
    return !in.failed && !in.left;
}
