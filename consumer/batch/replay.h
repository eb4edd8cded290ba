/* The command replay. */
#pragma once

#include "config/config.h"

/* Reads a range of the topics, outside any group and on every core, and prints its reports. */
bool es_replay(es_context *context, const es_config *config, es_error *error);
