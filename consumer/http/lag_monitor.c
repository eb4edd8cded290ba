/* Reports are read from the output topic, so a coordinator that stands by shows them too. */
#include "http/lag_monitor.h"

#include "report/report_reader.h"
#include "report/offsets.h"
#include "runtime/clock.h"

#include <stdio.h>
#include <stdlib.h>

enum { LOOK_EVERY_MS = 500 };

typedef struct lookout {
    es_outlook *outlook;
    es_feed feed; /* it has the client */
    es_postings reading;
    es_postings reported;
    int64_t restores;
} lookout;

static bool take_report(void *context, const json_t *report) {
    es_outlook *outlook = context;
    pthread_mutex_lock(&outlook->lock);
    es_outlook_add_report(outlook, report);
    pthread_mutex_unlock(&outlook->lock);
    return true;
}

static bool list_topic(const lookout *self, const char *topic, es_postings *postings,
                       es_error *error) {
    const json_t *offsets = json_object_get(self->feed.latest, "offsets");
    int32_t count = 0;
    bool done = es_partition_count(self->feed.client, topic, &count, error);
    for (int32_t partition = 0; done && partition < count; partition++) {
        const es_position start = es_position_at_start(topic, partition);
        es_position covered;
        es_posting *posting = es_list_add(postings, error);
        done = posting != NULL;
        if (done) {
            snprintf(posting->topic, sizeof posting->topic, "%s", topic);
            posting->partition = partition;
            posting->next_offset =
                es_offsets_find(offsets, &start, &covered) ? covered.next_offset : 0;
        }
    }
    return done;
}

/* After a failure the list is as it was. */
static bool list_reported(lookout *self, es_error *error) {
    const es_names *topics = &self->outlook->context->config.topics;
    es_postings listed = {0};
    int32_t outputs = 0;
    bool done = es_partition_count(self->feed.client, self->feed.topic, &outputs, error) &&
                (!outputs || es_feed_read(&self->feed, error));
    for (size_t i = 0; done && i < topics->count; i++) {
        done = list_topic(self, topics->items[i], &listed, error);
    }
    es_list_release(done ? &self->reported : &listed);
    self->reported = done ? listed : self->reported;
    return done;
}

static int64_t *ask_for_ends(es_client *client, const es_postings *postings, es_error *error) {
    const size_t count = es_list_count(postings);
    es_place *places = es_allocate(count, sizeof *places, error);
    int64_t *ends = places ? es_allocate(count, sizeof *ends, error) : NULL;
    for (size_t i = 0; ends && i < count; i++) {
        places[i] = (es_place){postings->items[i].topic, postings->items[i].partition, 0};
    }
    const bool done = ends && es_partition_ends(client, places, count, error);
    for (size_t i = 0; done && i < count; i++) {
        ends[i] = places[i].offset;
    }
    free(places);
    if (!done) {
        free(ends);
    }
    return done ? ends : NULL;
}

/* Progress is noted also where the brokers cannot be asked. */
static bool measure(lookout *self, const es_postings *postings, es_lags *lags, bool ask,
                    es_error *error) {
    int64_t *ends = ask ? ask_for_ends(self->feed.client, postings, error) : NULL;
    pthread_mutex_lock(&self->outlook->lock);
    const bool done = es_lags_update(lags, postings, ends, es_now_ms(), error) && ends;
    pthread_mutex_unlock(&self->outlook->lock);
    free(ends);
    return done;
}

static void look(lookout *self) {
    es_outlook *outlook = self->outlook;
    es_error error = {ES_OK, ""};
    if (!self->feed.client) {
        self->feed.client = es_client_connect(outlook->context, &error);
    }
    bool done = self->feed.client && (!outlook->coordinators || list_reported(self, &error));
    done = measure(self, &self->reported, &outlook->reported, done, &error);
    done &= es_board_read(&outlook->board, &self->reading, &error);
    done = measure(self, &self->reading, &outlook->reading, done, &error);

    const int64_t restores = outlook->board.scores[ES_SCORE_RESTORES];
    pthread_mutex_lock(&outlook->lock);
    outlook->silence = error;
    outlook->answered_ms = done ? es_now_ms() : outlook->answered_ms;
    if (es_outlook_is_ready(outlook) || restores != self->restores) {
        outlook->ready_ms = es_now_ms();
    }
    pthread_mutex_unlock(&outlook->lock);
    self->restores = restores;
}

void es_lookout_run(es_outlook *outlook) {
    lookout self = {outlook, es_feed_of(NULL, &outlook->context->config)};
    self.feed.on_report = take_report;
    self.feed.context = outlook;
    do {
        look(&self);
    } while (es_pause(outlook->context, LOOK_EVERY_MS));
    es_feed_release(&self.feed);
    es_client_free(self.feed.client);
    es_list_release(&self.reading);
    es_list_release(&self.reported);
}
