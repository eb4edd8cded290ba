/* Reading each kind of setting's value. */
#pragma once

#include "cli/settings.h"

es_setter es_set_switch;
es_setter es_set_text;
es_setter es_set_name;   /* as Kafka allows for a topic */
es_setter es_set_topics; /* names split by commas */
es_setter es_set_list;   /* texts split by commas */
es_setter es_set_delimiter;
es_setter es_set_property;
es_setter es_set_ranges;
es_setter es_set_point;
es_setter es_set_integer;
es_setter es_set_share;
es_setter es_set_duration; /* in milliseconds */
es_setter es_set_choice;   /* the position of the word in the placeholder, "a|b|c" */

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
