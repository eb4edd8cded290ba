/* The one table of settings. A row gives a flag, an EDGESKETCH_ variable, a key of the
 * configuration file, a line of help and a line of docs/settings.md. */
#pragma once

#include "config/config.h"

typedef struct es_setting es_setting;

typedef bool es_setter(const es_setting *setting, const char *text, es_config *config,
                       es_error *error);

struct es_setting {
    const char *name;
    const char *placeholder;   /* NULL for a switch */
    const char *default_value; /* as a user would write it; NULL for none */
    unsigned commands;         /* those that it affects */
    const char *help;
    es_setter *set;
    size_t offset; /* of its field in es_config */
    int64_t min;
    int64_t max;
};

/* NULL past the last. */
const es_setting *es_setting_at(size_t number);
const es_setting *es_setting_named(const char *name, size_t length);

typedef struct es_variable_name {
    char text[64];
} es_variable_name;

es_variable_name es_variable_of(const es_setting *setting);
