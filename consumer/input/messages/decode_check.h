/* Tells input settings that do not fit a topic from a topic that has some bad messages. */
#pragma once

#include "input/messages/decoder.h"
#include "kafka/client.h"

/* Tries the first messages of the topic's partitions. Fails, with the reason for the first, where
 * there are enough of them to tell and nearly all are rejected. `fits` says that some partition
 * reads well. */
bool es_check_topic_decodes(es_client *client, es_decoder *decoder, const char *topic, bool *fits,
                            es_error *error);
