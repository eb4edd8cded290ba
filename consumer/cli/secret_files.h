/* Settings whose value is in a file, so that it shows in no list of processes or variables. */
#pragma once

#include "cli/setting_table.h"

/* The setting NAME-file gives the setting NAME what the file holds. */
es_setter es_set_from_file;
/* NAME=FILE, for librdkafka's setting NAME. */
es_setter es_set_property_file;
