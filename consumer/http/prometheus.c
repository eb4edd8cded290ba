/* The only labels from outside are the names of topics and jobs, in which Kafka allows nothing that
 * would need an escape. Vertices are never labels. */
#include "http/prometheus.h"

#include "report/figure_table.h"
#include "runtime/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void put_family(es_buffer *out, const char *name, const char *type, const char *help) {
    es_put_format(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

/* A name that ends in _total is a counter's. */
static void put_single(es_buffer *out, const char *name, double value, const char *help) {
    put_family(out, name, strstr(name, "_total") ? "counter" : "gauge", help);
    es_put_format(out, "%s %.15g\n", name, value);
}

static void put_summary(es_buffer *out, const char *name, int64_t sum_ms, int64_t count,
                        const char *help) {
    put_family(out, name, "summary", help);
    es_put_format(out, "%s_sum %.3f\n%s_count %lld\n", name, (double)sum_ms / 1000, name,
                  (long long)count);
}

typedef enum column { LAG, STALLED, UNCOMMITTED, SNAPSHOT_AGE, SNAPSHOT_SIZE } column;

static void put_by_partition(es_buffer *out, const es_service_status *status, const es_lags *lags,
                             int64_t now_ms, const char *name, column shown, const char *help) {
    put_family(out, name, "gauge", help);
    for (size_t i = 0; i < es_list_count(lags); i++) {
        const es_lag *lag = &lags->items[i];
        const es_partition_progress *progress = &lag->progress;
        const double values[] = {
            (double)es_lag_messages(lag),
            es_lag_is_stalled(lag, now_ms, es_service_status_stall_timeout_ms(status, lags)),
            (double)lag->uncommitted,
            (double)(es_epoch_ms() - progress->stored_epoch_ms) / 1000,
            (double)progress->stored_bytes,
        };
        if (shown < SNAPSHOT_AGE ? lag->end_offset >= 0 : progress->stored_epoch_ms != 0) {
            es_put_format(out, "%s{topic=\"%s\",partition=\"%d\"} %.15g\n", name, progress->topic,
                          progress->partition, values[shown]);
        }
    }
}

static double resident_bytes(void) {
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    const char *second = file && fgets(line, sizeof line, file) ? strchr(line, ' ') : NULL;
    if (file) {
        fclose(file);
    }
    return second ? strtod(second, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;
}

static void put_process(es_buffer *out, const es_service_status *status, int64_t now_ms) {
    json_t *problems = es_service_status_problems(status, now_ms);
    put_family(out, "edgesketch_build_info", "gauge", "Always 1.");
    es_put_format(out, "edgesketch_build_info{version=\"%s\",job_name=\"%s\"} 1\n", es_version(),
                  status->config->job.name);
    put_single(out, "edgesketch_healthy", problems && !json_array_size(problems),
               "Whether /healthz passes.");
    put_single(out, "edgesketch_ready", es_service_status_is_ready(status),
               "Whether /readyz passes.");
    put_single(out, "process_cpu_seconds_total",
               (double)es_clock_us(CLOCK_PROCESS_CPUTIME_ID) / 1e6, "User and system CPU time.");
    put_single(out, "process_resident_memory_bytes", resident_bytes(), "Resident memory.");
    put_single(out, "process_start_time_seconds", (double)status->started_epoch_ms / 1000,
               "When the process started, since 1970.");
    json_decref(problems);
}

static void put_worker(es_buffer *out, const es_service_status *status, int64_t now_ms) {
    static const char *const reasons[] = {"malformed", "limit", "lost_change", "late", "too_early"};
    static const char rejected[] = "edgesketch_rejected_messages_total";
    const _Atomic int64_t *counters = status->metrics.counters;
    const es_lags *lags = &status->reading;
    const size_t partitions = es_list_count(lags);
    put_single(out, "edgesketch_events_total", (double)counters[ES_COUNTER_EVENTS],
               "Edge events that this process has added.");
    put_single(out, "edgesketch_messages_total", (double)counters[ES_COUNTER_MESSAGES],
               "Messages that this process has read.");
    put_family(out, rejected, "counter", "Messages sent to the rejected topic.");
    for (size_t i = 0; i < ES_COUNT_OF(reasons); i++) {
        es_put_format(out, "%s{reason=\"%s\"} %lld\n", rejected, reasons[i],
                      (long long)counters[ES_COUNTER_MALFORMED + i]);
    }
    put_single(out, "edgesketch_rebalances_total", (double)counters[ES_COUNTER_REBALANCES],
               "Assignments received from the group.");
    put_single(out, "edgesketch_restores_total", (double)counters[ES_COUNTER_RESTORES],
               "Partitions taken over at the end of a stored chain.");
    put_single(out, "edgesketch_assigned_partitions", (double)partitions,
               "Partitions that this process reads.");
    put_summary(out, "edgesketch_snapshot_duration_seconds", counters[ES_COUNTER_WRITING_MS],
                counters[ES_COUNTER_SEGMENTS],
                "Time to encode, write and fold, over the segments written.");
    put_single(out, "edgesketch_snapshot_written_bytes_total",
               (double)counters[ES_COUNTER_WRITTEN_BYTES], "Bytes written to the state topic.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_partition_lag_messages", LAG,
                     "Offsets yet to be read.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_partition_stalled", STALLED,
                     "Whether it has lag, and has not moved for the stall timeout.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_partition_uncommitted_messages",
                     UNCOMMITTED, "Offsets beyond the lag, behind an open transaction.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_snapshot_age_seconds", SNAPSHOT_AGE,
                     "Age of the last segment. An idle partition gets no new one.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_snapshot_size_bytes", SNAPSHOT_SIZE,
                     "Compressed size of the partition's chain of segments.");
}

/* A gauge with no sample where `json` holds no number. */
static void put_gauge(es_buffer *out, const char *name, const json_t *json, double divisor,
                      const char *help) {
    es_figure figure;
    put_family(out, name, "gauge", help);
    if (es_json_figure(json, &figure)) {
        es_put_format(out, "%s %.15g\n", name, figure.value / divisor);
    }
}

static void put_estimate(es_buffer *out, const char *name, const json_t *json, const char *help) {
    es_figure figure;
    put_family(out, name, "gauge", help);
    if (es_json_figure(json, &figure)) {
        es_put_format(out, "%s{bound=\"value\"} %.15g\n", name, figure.value);
        es_put_format(out, "%s{bound=\"low\"} %.15g\n", name, figure.low);
        es_put_format(out, "%s{bound=\"high\"} %.15g\n", name, figure.high);
    }
}

static void put_report(es_buffer *out, const json_t *report) {
    put_gauge(out, "edgesketch_report_timestamp_seconds", json_object_get(report, "published_at"),
              1000, "When the last report was made.");
    put_gauge(out, "edgesketch_report_complete", json_object_get(report, "complete"), 1,
              "Whether it covers all partitions from their start.");
    put_gauge(out, "edgesketch_report_events", json_object_get(report, "events"), 1,
              "The events that it covers.");
    for (size_t i = 0; es_figure_row_at(i); i++) {
        const es_figure_row *row = es_figure_row_at(i);
        const json_t *value = es_json_at(json_object_get(report, "estimates"), row->path);
        if (row->metric.name && row->type == ES_FIGURE_ESTIMATE) {
            put_estimate(out, row->metric.name, value, row->metric.help);
        } else if (row->metric.name) {
            put_gauge(out, row->metric.name, value, 1, row->metric.help);
        }
    }
}

static void put_coordinator(es_buffer *out, const es_service_status *status, int64_t now_ms) {
    const _Atomic int64_t *counters = status->metrics.counters;
    const es_lags *lags = &status->reported;
    put_single(out, "edgesketch_coordinator_leader", (double)counters[ES_COUNTER_LEADING],
               "Whether this coordinator is the one that publishes.");
    put_summary(out, "edgesketch_report_duration_seconds", counters[ES_COUNTER_REPORT_MS],
                counters[ES_COUNTER_REPORTS], "Time to fetch, merge, estimate and publish.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_report_lag_messages", LAG,
                     "Offsets that the last report does not cover.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_report_stalled", STALLED,
                     "Whether there are such, and reports have not moved for the stall timeout.");
    put_by_partition(out, status, lags, now_ms, "edgesketch_report_uncommitted_messages",
                     UNCOMMITTED, "Offsets beyond those, behind an open transaction.");
    put_report(out, status->report);
}

void es_prometheus_write(const es_service_status *status, int64_t now_ms, es_buffer *out) {
    put_process(out, status, now_ms);
    if (status->workers) {
        put_worker(out, status, now_ms);
    }
    if (status->coordinators) {
        put_coordinator(out, status, now_ms);
    }
}
