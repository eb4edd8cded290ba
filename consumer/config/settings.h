/* The settings of each area of the program. A module takes only the structs that it needs, as
 * const. cli/setting_table.c gives each field its flag and its default. A field marked "derived"
 * has no flag: es_configure computes it from the others. */
#pragma once

#include "edgesketch.h"
#include "runtime/names.h"

/* How to reach the cluster. */
typedef struct es_kafka_settings {
    char *brokers;
    es_names properties; /* for librdkafka, as name=value */
    int64_t connect_timeout_ms;
    bool embedded_cluster; /* derived: the demo's, which can neither create nor describe topics */
} es_kafka_settings;

/* A job's name, topics and timing, which its workers and coordinators share. */
typedef struct es_job_settings {
    char *name;
    es_names topics; /* of edges; also for the commands that have no job */
    char *group_id;  /* NULL unless given */
    char *accepted_changes;
    char *state_topic;
    char *output_topic;
    char *rejected_topic;
    int64_t publish_interval_ms;
    int64_t shutdown_timeout_ms;
} es_job_settings;

static inline const char *es_group_of(const es_job_settings *job) {
    return job->group_id ? job->group_id : job->name;
}

typedef enum es_loss_policy { ES_LOSS_STOP, ES_LOSS_CONTINUE } es_loss_policy;

/* What only a worker needs. */
typedef struct es_worker_settings {
    int64_t memory_bytes;
    int64_t snapshot_rate; /* bytes a second; 0 for no cap */
    int64_t on_data_loss;  /* an es_loss_policy */
} es_worker_settings;

/* How sketches are made. The seed and the size are also in `settings`, which is opaque. */
typedef struct es_sketching_settings {
    es_settings *settings;
    uint64_t seed;
    int64_t bytes;
} es_sketching_settings;

/* Windows in event time. */
typedef struct es_window_settings {
    int64_t window_ms; /* 0 without windows */
    int64_t hop_ms;    /* 0 unless given */
    int64_t grace_ms;  /* negative unless given */
    int64_t idle_timeout_ms;
    int64_t revise_for_ms; /* 0 unless given */
} es_window_settings;

/* How to reach the Schema Registry. There is none where `addresses` is empty. */
typedef struct es_registry_settings {
    es_names addresses;
    char *user;
    char *password;
    char *token;
    es_names headers; /* for each request, as "Name: value" */
    char *authority;
    char *certificate;
    char *key;
} es_registry_settings;

typedef enum es_choice { ES_AUTO, ES_YES, ES_NO } es_choice;

#define ES_QUOTING_CHOICES "auto|doubled|backslash|none"
typedef enum es_quoting {
    ES_QUOTING_AUTO,
    ES_QUOTING_DOUBLED,
    ES_QUOTING_BACKSLASH,
    ES_QUOTING_NONE
} es_quoting;

/* How the lines of a text file hold edges. */
typedef enum es_layout {
    ES_LAYOUT_AUTO,
    ES_LAYOUT_EDGES,
    ES_LAYOUT_ADJACENCY,
    ES_LAYOUT_METIS,
    ES_LAYOUT_DIMACS,
    ES_LAYOUT_SIF,
    ES_LAYOUT_PAJEK,
} es_layout;

typedef enum es_tombstone_policy { ES_TOMBSTONES_SKIP, ES_TOMBSTONES_DELETE } es_tombstone_policy;
typedef enum es_repeat_policy { ES_REPEATS_SKIP, ES_REPEATS_COUNT } es_repeat_policy;

#define ES_DEFAULT_DELETE_VALUES "d,delete,deleted,remove,removed,true,-"
#define ES_DEFAULT_NULL_VALUES                                                                     \
    "NULL, null, \\N, NaN, nan, NA, N/A, n/a, <NA>, None, NaT, (null), <null>, undefined, #N/A, "  \
    "#REF!, #VALUE!, -"

/* How files and messages become edge events. */
typedef struct es_input_settings {
    char *src_field;
    char *dst_field;
    char *delta_field;
    char *time_field;
    char *op_field;
    char *delete_values;
    char *time_format;
    char *null_values;
    bool bipartite;
    int64_t tombstones;       /* an es_tombstone_policy */
    int64_t repeated_changes; /* an es_repeat_policy */
    int64_t format;           /* an es_format_id, of input/formats/format.h */
    char *delimiter;          /* or NULL */
    int64_t quoting;          /* an es_quoting */
    int64_t layout;           /* an es_layout */
    int64_t header;           /* an es_choice */
    int64_t comments;         /* an es_choice */
    char *encoding;
    bool skip_bad_rows;
    bool keep_rejecting;
    bool integer_keys;
    bool needs_time; /* derived: there are windows or a range, so an event's time must be usable */
    int64_t window_ms;   /* derived: that of the windows, or 0 */
    bool sends_events;   /* derived: events go to a topic as they are read */
    const char *command; /* derived: its name, for a message that spells out another command line */
    es_names schema_files;
    es_registry_settings registry;
} es_input_settings;

/* An end of a range. A bare number can be an offset or a time, and has both fields set. */
typedef struct es_range_end {
    enum { ES_POINT_NONE, ES_POINT_OFFSET, ES_POINT_TIME, ES_POINT_NUMBER } kind;
    int64_t number;
    int64_t time_ms;
} es_range_end;

/* What analyze and replay read, and where they and merge save the sketch. */
typedef struct es_batch_settings {
    es_range_end from;
    es_range_end to;
    char *only_partitions;
    int64_t passes;
    int64_t threads; /* 0 for one on each core */
    char *save;
} es_batch_settings;

typedef enum es_output_format { ES_OUTPUT_AUTO, ES_OUTPUT_JSON, ES_OUTPUT_AVRO } es_output_format;

/* What a report holds, and how it is written. */
typedef struct es_report_settings {
    es_options *options;
    bool json;
    char *html;
    int64_t output_format; /* an es_output_format, for the output topic */
} es_report_settings;

/* The HTTP server and its health check. */
typedef struct es_http_settings {
    char *address; /* NULL for no server */
    int64_t stall_timeout_ms;
} es_http_settings;

/* Which reports the command show waits for. */
typedef struct es_show_settings {
    bool follow;
    bool wait;
} es_show_settings;

typedef enum es_record_time { ES_TIME_OF_EVENT, ES_TIME_OF_SENDING } es_record_time;

/* How edges are sent to a topic. */
typedef struct es_produce_settings {
    const char *topic;  /* derived: the first of the topics, or NULL */
    int64_t partitions; /* 0 unless given */
    int64_t pack;
    int64_t rate;        /* events a second; 0 for no cap */
    int64_t record_time; /* an es_record_time */
    bool use_event_time; /* derived: whether a record's timestamp is its event's time */
} es_produce_settings;

/* The synthetic graph of generate and demo. */
typedef struct es_generator_settings {
    uint64_t seed; /* derived: the sketch's */
    int64_t vertices;
    int64_t edges; /* 0 for no end */
    double deleted;
} es_generator_settings;

/* What only the demo needs. */
typedef struct es_demo_settings {
    bool keep_running;
} es_demo_settings;
