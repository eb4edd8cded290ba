/* Reading each kind of setting's value. */
#pragma once

#include "cli/setting_table.h"

es_setter es_set_switch;
es_setter es_set_text;
es_setter es_set_words; /* a text that may be empty */
es_setter es_set_time_format;
es_setter es_set_name;   /* as Kafka allows for a topic */
es_setter es_set_topics; /* names split by commas */
es_setter es_set_list;   /* texts split by commas */
es_setter es_set_delimiter;
es_setter es_set_property;
es_setter es_set_header;
es_setter es_set_ranges;
es_setter es_set_address;
es_setter es_set_point;
es_setter es_set_integer;
es_setter es_set_share;
es_setter es_set_duration; /* in milliseconds */
es_setter es_set_size;     /* in bytes */
es_setter es_set_choice;   /* the position of the word in the placeholder, "a|b|c" */

/* Of the NAME in NAME=..., or 0 where the text is not of that form. */
size_t es_property_name_length(const char *text);
/* Within the setting's bounds. */
bool es_read_integer(const es_setting *setting, const char *text, int64_t *value, es_error *error);
/* 0.25 or 25%. NaN for anything else. */
double es_read_share(const char *text);

es_setter es_set_seed;
es_setter es_set_sketch_size;
es_setter es_set_estimators;
es_setter es_set_sample_level;
es_setter es_set_hubs;
es_setter es_set_vertex_range;
es_setter es_set_moments;
es_setter es_set_canonical;
es_setter es_set_l2_promise;
es_setter es_set_projection_size;
