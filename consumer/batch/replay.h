/* The command replay. */
#pragma once

#include "runtime/context.h"

/* Reads a range of the topics, outside any group and on every core, and prints its reports. */
bool es_replay(es_context *context, es_error *error);
