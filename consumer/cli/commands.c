#include "cli/commands.h"

#include "batch/replay.h"

#include <string.h>

static const es_command commands[] = {
    {"demo", ES_DEMO, es_command_demo, "[FILE...]", 0, SIZE_MAX,
     "Run the whole pipeline on an embedded cluster",
     "Runs a producer, two workers and a coordinator in this process, on a made-up graph or on "
     "your files. It shows each report as it comes, checks the last against the input, and ends.",
     "edgesketch demo follows.txt.gz"},
    {"analyze", ES_ANALYZE, es_command_analyze, "FILE...", 1, SIZE_MAX,
     "Sketch edge lists and print the report, with no Kafka",
     "Reads edge lists, CSV, TSV, KONECT, Matrix Market, JSON Lines and Avro containers, also with "
     "gzip or zstd. The format is recognised. - is standard input.",
     "edgesketch analyze follows.txt.gz --save follows.sketch"},
    {"merge", ES_MERGE, es_command_merge, "SKETCH... --save SKETCH", 1, SIZE_MAX,
     "Add saved sketches up",
     "The sketches must have the same seed and settings. Their order does not matter.",
     "edgesketch merge monday.sketch tuesday.sketch --save both.sketch"},
    {"estimate", ES_ESTIMATE, es_command_estimate, "SKETCH", 1, 1,
     "Print the report of a saved sketch", "The sketch holds its own seed and settings.",
     "edgesketch estimate both.sketch --json"},
    {"run", ES_RUN, es_command_run, "--brokers B --topics T --job J", 0, 0,
     "Be a worker and a coordinator at once",
     "The simplest way to run a job. Start more of these, or more workers, to share the load.",
     "edgesketch run --brokers localhost:9092 --topics follows --job social"},
    {"worker", ES_WORKER, es_command_worker, "--brokers B --topics T --job J", 0, 0,
     "Sketch a share of the topics' partitions",
     "Workers of one job form a consumer group. Each sketches what is new in its partitions, and "
     "writes that to the state topic. A worker needs no disk, and can be killed at any time.",
     "edgesketch worker --brokers localhost:9092 --topics follows --job social"},
    {"coordinator", ES_COORDINATOR, es_command_coordinator, "--brokers B --topics T --job J", 0, 0,
     "Add up the workers' sketches and publish reports",
     "A report goes to the output topic whenever there is news. Of several coordinators one "
     "publishes, and the others stand by.",
     "edgesketch coordinator --brokers localhost:9092 --topics follows --job social"},
    {"show", ES_SHOW, es_command_show, "--brokers B --job J", 0, 0, "Print a job's latest report",
     "Reads the output topic, and disturbs nothing.",
     "edgesketch show --brokers localhost:9092 --job social --wait"},
    {"status", ES_STATUS, es_command_status, "--brokers B --job J", 0, 0,
     "Print how far each partition has been counted",
     "For each partition: its end, the offset up to which it is stored, the lag between them, and "
     "the "
     "age of its last segment. The topics are those that the job has stored, unless --topics names "
     "them.",
     "edgesketch status --brokers localhost:9092 --job social"},
    {"replay", ES_REPLAY, es_replay, "--brokers B --topics T", 0, 0,
     "Print the report of a range of a topic's history",
     "Reads from --from up to --to, or all that the topics hold now. It joins no group, writes to "
     "no topic, and disturbs no job.",
     "edgesketch replay --brokers localhost:9092 --topics follows --from 7d --to 6d"},
    {"produce", ES_PRODUCE, es_command_produce, "FILE... --brokers B --topics T", 1, SIZE_MAX,
     "Send edge lists to a topic, as Avro",
     "Reads files as analyze does, and creates the topic if it is missing. An edge and its "
     "deletion "
     "go to the same partition.",
     "edgesketch produce follows.txt.gz --brokers localhost:9092 --topics follows"},
    {"generate", ES_GENERATE, es_command_generate, "[--brokers B --topics T]", 0, 0,
     "Make up a heavy-tailed graph",
     "Prints an edge list, or with --topics sends the edges to a topic. With --deleted a third "
     "column has the change, to be read with --delta-field 3.",
     "edgesketch generate --edges 5000000 | edgesketch analyze -"},
};

const es_command *es_command_at(size_t number) {
    return number < ES_COUNT_OF(commands) ? &commands[number] : NULL;
}

const es_command *es_command_named(const char *name) {
    for (size_t i = 0; i < ES_COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, name) == 0) {
            return &commands[i];
        }
    }
    return NULL;
}
