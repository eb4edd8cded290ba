/* Every setting of the program, after flags, environment and file. cli/setting_table.c defines
 * them. */
#pragma once

#include "edgesketch.h"

typedef struct es_names {
    char **items;
    size_t count;
} es_names;

typedef enum es_log_level { ES_LOG_ERROR, ES_LOG_WARNING, ES_LOG_INFO, ES_LOG_DEBUG } es_log_level;
typedef enum es_log_format { ES_LOG_TEXT, ES_LOG_JSON } es_log_format;
typedef enum es_loss_policy { ES_LOSS_STOP, ES_LOSS_CONTINUE } es_loss_policy;

typedef enum es_record_time { ES_TIME_OF_EVENT, ES_TIME_OF_SENDING } es_record_time;
typedef enum es_choice { ES_AUTO, ES_YES, ES_NO } es_choice;
typedef enum es_output_format { ES_OUTPUT_AUTO, ES_OUTPUT_JSON, ES_OUTPUT_AVRO } es_output_format;

/* An end of a range. A bare number can be an offset or a time, and has both fields set. */
typedef struct es_range_end {
    enum { ES_POINT_NONE, ES_POINT_OFFSET, ES_POINT_TIME, ES_POINT_NUMBER } kind;
    int64_t number;
    int64_t time_ms;
} es_range_end;

typedef struct es_registry_config {
    es_names addresses;
    char *user;
    char *password;
    char *token;
    char *authority;
    char *certificate;
    char *key;
} es_registry_config;

typedef struct es_config {
    es_names operands;
    char *config_file;
    int64_t log_level;  /* an es_log_level */
    int64_t log_format; /* an es_log_format */
    char *http;
    int64_t stall_timeout_ms;
    bool keep_running;

    char *brokers;
    es_names topics;
    char *job;
    char *state_topic;
    char *output_topic;
    char *rejected_topic;
    es_names kafka_properties; /* name=value */
    int64_t connect_timeout_ms;
    int64_t publish_interval_ms;
    int64_t snapshot_rate; /* bytes a second; 0 for no cap */
    int64_t shutdown_timeout_ms;
    int64_t on_data_loss;  /* an es_loss_policy */
    bool embedded_cluster; /* the demo's, which can neither create nor describe topics */

    es_settings *sketch;
    es_options *options;
    uint64_t seed;
    int64_t sketch_bytes;

    char *src_field;
    char *dst_field;
    char *delta_field;
    char *time_field;
    char *op_field;
    char *delete_values;
    int64_t input_format;  /* an es_format_id */
    int64_t output_format; /* an es_output_format */
    int64_t delimiter;     /* a character, or 0 */
    int64_t header;        /* an es_choice */
    int64_t comments;      /* the same */
    char *encoding;
    bool skip_bad_rows;
    bool keep_rejecting;
    bool integer_keys;
    es_names schema_files;
    es_registry_config registry;

    es_range_end from;
    es_range_end to;
    char *only_partitions;
    int64_t passes;
    int64_t threads; /* 0 for one on each core */

    int64_t window_ms; /* 0 without windows */
    int64_t hop_ms;    /* 0 unless given, like the next */
    int64_t revise_for_ms;
    int64_t grace_ms; /* negative unless given */
    int64_t idle_timeout_ms;

    bool json;
    bool follow;
    bool wait;
    char *save;
    char *html;

    int64_t partitions;
    int64_t pack;
    int64_t rate;
    int64_t record_time; /* an es_record_time */
    int64_t vertices;
    int64_t edges;
    double deleted;
} es_config;
