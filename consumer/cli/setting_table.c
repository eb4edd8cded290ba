#include "cli/setting_table.h"

#include "cli/commands.h"
#include "cli/secret_files.h"
#include "cli/setting_values.h"
#include "input/formats/format.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    JOB = ES_WORKER | ES_COORDINATOR | ES_RUN,
    WATCHING = ES_SHOW | ES_STATUS,
    SENDING = ES_PRODUCE | ES_GENERATE,
    HISTORY = ES_ANALYZE | ES_REPLAY,
    KAFKA = JOB | WATCHING | SENDING | ES_REPLAY,
    SKETCHING = HISTORY | JOB | ES_DEMO,
    ESTIMATING = HISTORY | ES_ESTIMATE | ES_COORDINATOR | ES_RUN | ES_DEMO,
    FILES = ES_ANALYZE | ES_PRODUCE | ES_DEMO,
    DECODING = ES_WORKER | ES_RUN | ES_REPLAY,
    READING = FILES | DECODING,
    REGISTRY = JOB | SENDING | ES_REPLAY,
    GENERATING = ES_GENERATE | ES_DEMO,
    ALL = KAFKA | SKETCHING | ES_MERGE | ES_ESTIMATE,
};

#define FIELD(name) offsetof(es_config, name)
#define DAY_MS INT64_C(86400000)
#define DECADE_MS (3660 * DAY_MS)

static const es_setting settings[] = {
    {"brokers", "HOST:PORT,...", NULL, KAFKA, "Kafka's bootstrap servers", es_set_text,
     FIELD(kafka.brokers)},
    {"topics", "NAME,...", NULL, JOB | SENDING | ES_STATUS | ES_REPLAY, "The topics of edges",
     es_set_topics, FIELD(job.topics)},
    {"job", "NAME", NULL, JOB | WATCHING, "Names the consumer group and the job's own topics",
     es_set_name, FIELD(job.name), 1, 200},
    {"group-id", "NAME", NULL, JOB,
     "The workers' consumer group, if not the job's name. The coordinators' is NAME.coordinator",
     es_set_name, FIELD(job.group_id), 1, 200},
    {"accept-change", "SETTING,...", NULL, JOB,
     "Let the job go on though these differ from what it has recorded, as in dst-field or topics",
     es_set_text, FIELD(job.accepted_changes)},

    {"json", NULL, NULL, HISTORY | ES_ESTIMATE | WATCHING | ES_DEMO,
     "Print JSON, one record a line", es_set_switch, FIELD(report.json)},
    {"save", "FILE", NULL, HISTORY | ES_MERGE,
     "Write the sketch to this file; - is standard output, in place of the report", es_set_text,
     FIELD(batch.save)},
    {"html", "FILE", NULL, HISTORY | ES_ESTIMATE | ES_SHOW | ES_DEMO,
     "Also save the report as a web page; of several reports, the latest", es_set_text,
     FIELD(report.html)},
    {"follow", NULL, NULL, ES_SHOW, "Go on, and print each new report", es_set_switch,
     FIELD(show.follow)},
    {"wait", NULL, NULL, ES_SHOW, "Wait for a report that covers all that the topics hold now",
     es_set_switch, FIELD(show.wait)},
    {"hubs", "N", "10", ESTIMATING, "How many hubs to list", es_set_hubs, 0, 0, ES_MAX_HUBS},
    {"moments", "T,...", "0.5,1.5,2,3", ESTIMATING, "The powers t for the sums of degree^t",
     es_set_moments},
    {"canonical", "EPSILON", NULL, ESTIMATING,
     "Also round moments and triangles to values that barely depend on the seed", es_set_canonical},
    {"l2-promise", "NORM,...", NULL, ESTIMATING,
     "Say which of these the L2 norm is, whatever the seed", es_set_l2_promise},

    {"from", "POINT", NULL, HISTORY,
     "Where to start: an offset, a time such as 2024-01-31T12:00Z, or an age such as 7d",
     es_set_point, FIELD(batch.from)},
    {"to", "POINT", NULL, HISTORY, "Where to stop; the point itself is left out", es_set_point,
     FIELD(batch.to)},
    {"passes", "N", "1", HISTORY,
     "2 reads the input again, for exact hubs and sharper degrees, moments and Max-DICUT",
     es_set_integer, FIELD(batch.passes), 1, 2},
    {"only-partitions", "N,N-N,...", NULL, ES_REPLAY,
     "Read just these, to share a replay among machines with --save and merge", es_set_ranges,
     FIELD(batch.only_partitions)},
    {"threads", "N", NULL, HISTORY, "How many work at once, if not one on each core",
     es_set_integer, FIELD(batch.threads), 1, 1024},

    {"window", "TIME", NULL, HISTORY | JOB,
     "Report on windows of this length in event time, and not on the whole graph", es_set_duration,
     FIELD(windows.window_ms), 1, DECADE_MS},
    {"hop", "TIME", NULL, HISTORY | JOB, "How far apart windows start, if they are to overlap",
     es_set_duration, FIELD(windows.hop_ms), 1, DECADE_MS},
    {"grace", "TIME", NULL, HISTORY | JOB,
     "How long a pane stays open past its end. If not given: 1m in a job, and else for ever",
     es_set_duration, FIELD(windows.grace_ms), 0, DECADE_MS},
    {"idle-timeout", "TIME", "30s", ES_COORDINATOR | ES_RUN,
     "After how long a partition without new records stops holding windows open", es_set_duration,
     FIELD(windows.idle_timeout_ms), 100, DECADE_MS},
    {"revise-for", "TIME", NULL, ES_COORDINATOR | ES_RUN,
     "How far back in event time an idle partition can still revise windows, if not 24 windows",
     es_set_duration, FIELD(windows.revise_for_ms), 1, DECADE_MS},

    {"src-field", "FIELD", NULL, READING,
     "An edge's source, if not a usual name or column 1: a name, a dotted path, key, key.PATH, or "
     "a column from 1",
     es_set_text, FIELD(input.src_field)},
    {"dst-field", "FIELD", NULL, READING, "Its target, if not a usual name or column 2",
     es_set_text, FIELD(input.dst_field)},
    {"delta-field", "FIELD", NULL, READING,
     "Its change: 1 adds the edge, and -1 deletes it. Without it a row adds one, unless it is a "
     "record of src, dst and delta",
     es_set_text, FIELD(input.delta_field)},
    {"op-field", "FIELD", NULL, READING,
     "Its operation, which deletes the edge if it is one of --delete-values", es_set_text,
     FIELD(input.op_field)},
    {"delete-values", "WORD,...", ES_DEFAULT_DELETE_VALUES, READING, "In any letter case",
     es_set_text, FIELD(input.delete_values)},
    {"time-field", "FIELD", NULL, READING,
     "Its time: epoch seconds, milliseconds or microseconds, or ISO 8601", es_set_text,
     FIELD(input.time_field)},
    {"time-format", "PATTERN", NULL, READING,
     "How times are written: a pattern of strptime such as %Y%m%d or '%d/%m/%Y %H:%M', excel for a "
     "spreadsheet's serial numbers, or epoch",
     es_set_time_format, FIELD(input.time_format)},
    {"bipartite", NULL, NULL, READING,
     "Sources and targets are different kinds of thing, such as users and films. Their ids get L: "
     "and R: before them",
     es_set_switch, FIELD(input.bipartite)},
    {"null-values", "WORD,...", ES_DEFAULT_NULL_VALUES, READING,
     "What stands for no value in delimited text. An end that is one of these makes a bad row; '' "
     "lists none",
     es_set_words, FIELD(input.null_values)},
    {"tombstones", "skip|delete", "skip", DECODING,
     "What a record with a null value does; delete removes the edge that its key names",
     es_set_choice, FIELD(input.tombstones)},
    {"repeated-changes", "skip|count", "skip", DECODING,
     "What to do with changes and snapshots that Debezium sends again. Count them only where the "
     "topic has lost Debezium's order",
     es_set_choice, FIELD(input.repeated_changes)},
    {"input-format", ES_FORMAT_CHOICES, "auto", READING,
     "Of files and messages; text is split by blanks", es_set_choice, FIELD(input.format)},
    {"delimiter", "TEXT", NULL, READING,
     "Between cells, if not the one that is found; also tab or blank", es_set_delimiter,
     FIELD(input.delimiter)},
    {"quoting", ES_QUOTING_CHOICES, "auto", READING,
     "How a quote is written within a quoted cell; with none, a quote is an ordinary letter",
     es_set_choice, FIELD(input.quoting)},
    {"layout", "auto|edges|adjacency|metis|dimacs|sif|pajek", "auto", FILES,
     "How a text file's lines hold edges; edges is one on each row", es_set_choice,
     FIELD(input.layout)},
    {"header", "auto|yes|no", "auto", FILES, "Whether a table has one", es_set_choice,
     FIELD(input.header)},
    {"comments", "auto|yes|no", "auto", FILES, "Whether lines that begin with # or % are comments",
     es_set_choice, FIELD(input.comments)},
    {"encoding", "NAME", NULL, FILES, "Of a file that is not UTF-8, UTF-16 or Windows-1252",
     es_set_text, FIELD(input.encoding)},
    {"skip-bad-rows", NULL, NULL, FILES,
     "Skip and count them, where a bad row would fail the command", es_set_switch,
     FIELD(input.skip_bad_rows)},
    {"keep-rejecting", NULL, NULL, DECODING,
     "Go on even if nearly all of a topic's first messages are rejected", es_set_switch,
     FIELD(input.keep_rejecting)},
    {"integer-keys", NULL, NULL, DECODING,
     "Keys are big-endian integers, as Java's serializers write them", es_set_switch,
     FIELD(input.integer_keys)},
    {"schema-file", "FILE,...", NULL, DECODING,
     "Avro schemas for single-object messages; the first also serves for bare ones", es_set_list,
     FIELD(input.schema_files)},

    {"schema-registry", "URL,...", NULL, REGISTRY, "A Confluent-compatible Schema Registry",
     es_set_list, FIELD(input.registry.addresses)},
    {"schema-registry-user", "NAME", NULL, REGISTRY, "For basic authentication", es_set_text,
     FIELD(input.registry.user)},
    {"schema-registry-password", "TEXT", NULL, REGISTRY, "For basic authentication", es_set_text,
     FIELD(input.registry.password)},
    {"schema-registry-password-file", "FILE", NULL, REGISTRY, "Read the password from this file",
     es_set_from_file},
    {"schema-registry-token", "TEXT", NULL, REGISTRY, "For bearer authentication", es_set_text,
     FIELD(input.registry.token)},
    {"schema-registry-token-file", "FILE", NULL, REGISTRY, "Read the token from this file",
     es_set_from_file},
    {"schema-registry-header", "NAME=VALUE", NULL, REGISTRY,
     "An HTTP header for each request, such as target-sr-cluster=lsrc-1. It can be repeated",
     es_set_header, FIELD(input.registry.headers)},
    {"schema-registry-ca", "FILE", NULL, REGISTRY, "The certificates to trust, if not the system's",
     es_set_text, FIELD(input.registry.authority)},
    {"schema-registry-cert", "FILE", NULL, REGISTRY, "A client's certificate, for mutual TLS",
     es_set_text, FIELD(input.registry.certificate)},
    {"schema-registry-key", "FILE", NULL, REGISTRY, "Its private key", es_set_text,
     FIELD(input.registry.key)},
    {"output-format", "auto|json|avro", "auto", ES_COORDINATOR | ES_RUN,
     "Of reports on the topic; auto is Avro where a registry is set", es_set_choice,
     FIELD(report.output_format)},

    {"seed", "N", "0", SKETCHING | ES_GENERATE, "Chooses the hash functions, and a made-up graph",
     es_set_seed},
    {"seed-file", "FILE", NULL, SKETCHING | ES_GENERATE, "Read a secret seed from this file",
     es_set_from_file},
    {"sketch-size", "SIZE", "8MiB", SKETCHING,
     "The most that a partition's sketch takes before compression. In memory it takes up to twice "
     "that, and a report more",
     es_set_sketch_size, FIELD(sketch.bytes)},
    {"estimators", "NAME,...", "default", SKETCHING,
     "Which to run, by name, or default, or all. Fewer of them get more of the size each",
     es_set_estimators},
    {"sample-level", "N", "auto", SKETCHING,
     "Pin the samples at a rate of 1 in 2^N, and lift the cap on size. 0 is exact",
     es_set_sample_level, 0, 0, ES_MAX_SAMPLE_LEVEL},
    {"projection-size", "N", "auto", SKETCHING,
     "The side of the spectrum's matrix, which takes 4 N^2 bytes of the size; 512 at 8MiB",
     es_set_projection_size, 0, ES_MIN_PROJECTION, ES_MAX_PROJECTION},
    {"vertex-range", "FIRST..LAST", NULL, SKETCHING,
     "The ids that the estimator isolated speaks of, if not all that were ever seen",
     es_set_vertex_range},

    {"publish-interval", "TIME", "5s", JOB,
     "The least time between two segments of a partition, and on average between two reports",
     es_set_duration, FIELD(job.publish_interval_ms), 1, DAY_MS},
    {"memory", "SIZE", "256MiB", ES_WORKER | ES_RUN,
     "What a worker may hold unwritten, over all its partitions. It writes early to stay within "
     "that",
     es_set_size, FIELD(worker.memory_bytes), 1 << 20},
    {"snapshot-rate", "SIZE", NULL, ES_WORKER | ES_RUN,
     "The most that a worker writes to the state topic in a second, on average. Segments then "
     "come less often. Last segments, and those that --memory forces, do not wait",
     es_set_size, FIELD(worker.snapshot_rate), 1},
    {"on-data-loss", "stop|continue", "stop", ES_WORKER | ES_RUN,
     "What to do when input is gone before it was counted, or a log was truncated or replaced",
     es_set_choice, FIELD(worker.on_data_loss)},
    {"state-topic", "NAME", NULL, JOB | ES_STATUS, "Where segments go, if not JOB.state",
     es_set_name, FIELD(job.state_topic), 1, 249},
    {"output-topic", "NAME", NULL, JOB | ES_SHOW, "Where reports go, if not JOB.estimates",
     es_set_name, FIELD(job.output_topic), 1, 249},
    {"rejected-topic", "NAME", NULL, JOB, "Where undecodable messages go, if not JOB.rejected",
     es_set_name, FIELD(job.rejected_topic), 1, 249},
    {"shutdown-timeout", "TIME", "10s", JOB, "How long the last segments may take after SIGTERM",
     es_set_duration, FIELD(job.shutdown_timeout_ms), 100, DAY_MS},

    {"http", "[HOST:]PORT", NULL, JOB | ES_DEMO,
     "Serve metrics and health, and on a coordinator the live page. A port alone is on loopback",
     es_set_address, FIELD(http.address)},
    {"stall-timeout", "TIME", "2m", JOB,
     "For how long a partition may have lag and make no progress, before /healthz fails",
     es_set_duration, FIELD(http.stall_timeout_ms), 100, DAY_MS},
    {"keep-running", NULL, NULL, ES_DEMO,
     "Go on serving the page after the last edge, until interrupted", es_set_switch,
     FIELD(demo.keep_running)},

    {"partitions", "N", NULL, SENDING, "For a topic that has to be created; 8 if not given",
     es_set_integer, FIELD(produce.partitions), 1, 100000},
    {"pack", "N", "1", SENDING, "Edges to a message, up to 256 KiB", es_set_integer,
     FIELD(produce.pack), 1, 1000000},
    {"rate", "N", NULL, SENDING, "The most events a second", es_set_integer, FIELD(produce.rate), 1,
     1000000000},
    {"record-time", "event|now", "event", ES_PRODUCE,
     "What a record's timestamp is where --time-field is given", es_set_choice,
     FIELD(produce.record_time)},
    {"vertices", "N", "500000", GENERATING, "Of the made-up graph", es_set_integer,
     FIELD(generator.vertices), 2, 4000000000},
    {"edges", "N", "2000000", GENERATING, "Of the made-up graph; 0 for no end", es_set_integer,
     FIELD(generator.edges), 0, INT64_MAX},
    {"deleted", "SHARE", "0", GENERATING, "The share of its edges that are deleted again",
     es_set_share, FIELD(generator.deleted)},

    {"kafka-property", "NAME=VALUE", NULL, KAFKA,
     "A setting for librdkafka, such as security.protocol=SSL. Short: -X. It can be repeated",
     es_set_property, FIELD(kafka.properties)},
    {"kafka-property-file", "NAME=FILE", NULL, KAFKA,
     "A setting for librdkafka whose value is in a file, such as sasl.password. It can be repeated",
     es_set_property_file, FIELD(kafka.properties)},
    {"connect-timeout", "TIME", "5s", KAFKA, "How long to wait at the start for a broker to answer",
     es_set_duration, FIELD(kafka.connect_timeout_ms), 100, DAY_MS},
    {"log-level", "error|warning|info|debug", "info", ALL, "How much to say on standard error",
     es_set_choice, FIELD(log.level)},
    {"log-format", "text|json", "text", ALL, "Of each line on standard error", es_set_choice,
     FIELD(log.format)},
    {"config", "FILE", NULL, ALL, "Read settings from lines of the form name = value", es_set_text,
     FIELD(config_file)},
};

const es_setting *es_setting_at(size_t number) {
    return number < ES_COUNT_OF(settings) ? &settings[number] : NULL;
}

const es_setting *es_setting_named(const char *name, size_t length) {
    for (size_t i = 0; i < ES_COUNT_OF(settings); i++) {
        if (strlen(settings[i].name) == length && memcmp(settings[i].name, name, length) == 0) {
            return &settings[i];
        }
    }
    return NULL;
}

es_variable_name es_variable_of(const es_setting *setting) {
    es_variable_name name;
    snprintf(name.text, sizeof name.text, "EDGESKETCH_%s", setting->name);
    for (char *at = name.text; *at; at++) {
        *at = (char)(*at == '-' ? '_' : toupper(*at));
    }
    return name;
}
