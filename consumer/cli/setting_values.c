#include "cli/setting_values.h"

#include "base/text.h"
#include "cli/usage_checks.h"
#include "config/number_ranges.h"
#include "input/event.h"
#include "input/formats/delimited/row.h"
#include "input/mapping/time_format.h"
#include "runtime/address.h"
#include "runtime/clock.h"
#include "runtime/names.h"
#include "runtime/number_text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static void *field_of(const es_setting *setting, es_config *config) {
    return (char *)config + setting->offset;
}

/* The word's position among those split by bars, or -1. */
static int64_t position_in(const char *words, const char *word) {
    for (int64_t position = 0; *words; position++) {
        const size_t length = strcspn(words, "|");
        if (strlen(word) == length && strncasecmp(words, word, length) == 0) {
            return position;
        }
        words += length + (words[length] == '|');
    }
    return -1;
}

bool es_set_switch(const es_setting *setting, const char *text, es_config *config,
                   es_error *error) {
    const int64_t position = position_in("false|true|no|yes|0|1|off|on", text);
    *(bool *)field_of(setting, config) = position % 2 == 1;
    return position >= 0 || es_fail_usage(error, "expected true or false, not '%s'", text);
}

bool es_set_choice(const es_setting *setting, const char *text, es_config *config,
                   es_error *error) {
    const int64_t position = position_in(setting->placeholder, text);
    if (position < 0) {
        return es_fail_usage(error, "expected %s, not '%s'", setting->placeholder, text);
    }
    *(int64_t *)field_of(setting, config) = position;
    return true;
}

bool es_set_words(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    char **field = (char **)field_of(setting, config);
    free(*field);
    *field = strdup(text);
    return *field || es_fail_memory(error);
}

bool es_set_text(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    return (*text || es_fail_usage(error, "the value is empty")) &&
           es_set_words(setting, text, config, error);
}

bool es_set_time_format(const es_setting *setting, const char *text, es_config *config,
                        es_error *error) {
    return es_check_time_format(text, error) && es_set_text(setting, text, config, error);
}

static bool check_name(const char *name, size_t length, int64_t max, es_error *error) {
    bool valid = length > 0 && length <= (size_t)max && strspn(name, ".") < length;
    for (size_t i = 0; i < length; i++) {
        valid &= (isascii(name[i]) && isalnum(name[i])) || strchr("._-", name[i]);
    }
    return valid || es_fail_usage(error,
                                  "'%.*s' is no name for Kafka: use up to %" PRId64
                                  " letters, digits, '.', '_' and '-'",
                                  (int)length, name, max);
}

bool es_set_name(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    return check_name(text, strlen(text), setting->max, error) &&
           es_set_text(setting, text, config, error);
}

bool es_set_topics(const es_setting *setting, const char *text, es_config *config,
                   es_error *error) {
    es_names *names = field_of(setting, config);
    es_names_release(names);
    do {
        text += strspn(text, ", ");
        const size_t length = strcspn(text, ", ");
        if (!check_name(text, length, 249, error) || !es_names_add(names, text, length, error)) {
            return false;
        }
        const char *added = names->items[names->count - 1];
        if (es_names_find(names, added) != added) {
            return es_fail_usage(error, "%s is named twice", added);
        }
        text += length;
    } while (text[strspn(text, ", ")]);
    return true;
}

/* An address may hold a password, in which a comma is not one between two addresses. */
bool es_set_list(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    es_names *items = field_of(setting, config);
    const char *separator = strstr(text, "://") ? ",http" : ",";
    es_names_release(items);
    while (true) {
        const char *end = strstr(text, separator);
        const size_t length = end ? (size_t)(end - text) : strlen(text);
        const bool added = (length || es_fail_usage(error, "a value is empty")) &&
                           es_names_add(items, text, length, error);
        if (!added || !end) {
            return added;
        }
        text = end + 1;
    }
}

bool es_set_delimiter(const es_setting *setting, const char *text, es_config *config,
                      es_error *error) {
    const int64_t word = position_in("tab|\\t|blank|space", text);
    if (word >= 0) {
        return es_set_text(setting, word < 2 ? "\t" : " ", config, error);
    }
    return strlen(text) <= ES_MAX_DELIMITER_BYTES && !strpbrk(text, "\"\r\n")
               ? es_set_text(setting, text, config, error)
               : es_fail_usage(error,
                               "expected tab, blank, or up to %d bytes with no quote, not '%s'",
                               ES_MAX_DELIMITER_BYTES, text);
}

size_t es_property_name_length(const char *text) {
    const size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789._");
    return text[length] == '=' ? length : 0;
}

/* The text may be a password, so it is never repeated. */
bool es_set_property(const es_setting *setting, const char *text, es_config *config,
                     es_error *error) {
    return es_property_name_length(text)
               ? es_names_add(field_of(setting, config), text, strlen(text), error)
               : es_fail_usage(error, "expected NAME=VALUE, with a name that librdkafka knows");
}

/* The value may be a secret too. "Name: value" is taken as well. */
bool es_set_header(const es_setting *setting, const char *text, es_config *config,
                   es_error *error) {
    const size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.");
    if (!length || !text[length] || !strchr("=:", text[length]) || strpbrk(text, "\r\n")) {
        return es_fail_usage(error, "expected NAME=VALUE on one line");
    }
    es_buffer header = {0};
    es_put_format(&header, "%.*s: %s", (int)length, text,
                  text + length + 1 + strspn(text + length + 1, " "));
    const bool done =
        es_buffer_check(&header, error) &&
        es_names_add(field_of(setting, config), es_buffer_text(&header), header.size, error);
    es_buffer_release(&header);
    return done;
}

bool es_read_integer(const es_setting *setting, const char *text, int64_t *value, es_error *error) {
    return (es_parse_integer(text, strlen(text), value) && *value >= setting->min &&
            *value <= setting->max) ||
           es_fail_usage(error, "expected a whole number from %" PRId64 " to %" PRId64 ", not '%s'",
                         setting->min, setting->max, text);
}

bool es_set_integer(const es_setting *setting, const char *text, es_config *config,
                    es_error *error) {
    return es_read_integer(setting, text, field_of(setting, config), error);
}

typedef struct unit {
    const char *names;
    double size;
} unit;

/* A number with one of the units, which end in {NULL}. NaN where the text is anything else. */
static double read_amount(const char *text, const unit *units) {
    char *rest = NULL;
    const double number = strtod(text, &rest);
    if (rest == text || !(isdigit((unsigned char)*text) || *text == '.')) {
        return NAN;
    }
    rest += *rest == ' ';
    for (; units->names; units++) {
        if (*rest ? position_in(units->names, rest) >= 0 : *units->names == '|') {
            return number * units->size;
        }
    }
    return NAN;
}

double es_read_share(const char *text) {
    static const unit units[] = {{"|", 1}, {"%", 0.01}, {NULL}};
    return read_amount(text, units);
}

bool es_set_share(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    const double share = es_read_share(text);
    *(double *)field_of(setting, config) = share;
    return share <= 1 || es_fail_usage(error, "expected a share from 0 to 1, not '%s'", text);
}

static const unit time_units[] = {{"ms", 1},    {"s", 1e3},    {"m|min", 60e3}, {"h", 3600e3},
                                  {"d", 864e5}, {"w", 6048e5}, {NULL}};

bool es_set_duration(const es_setting *setting, const char *text, es_config *config,
                     es_error *error) {
    const double duration_ms = strcmp(text, "0") == 0 ? 0 : round(read_amount(text, time_units));
    if (!(duration_ms >= (double)setting->min && duration_ms <= (double)setting->max)) {
        return es_fail_usage(
            error, "expected a time with its unit (ms, s, m, h, d or w) from %s to %s, not '%s'",
            es_duration_text(setting->min).text, es_duration_text(setting->max).text, text);
    }
    *(int64_t *)field_of(setting, config) = (int64_t)duration_ms;
    return true;
}

bool es_set_ranges(const es_setting *setting, const char *text, es_config *config,
                   es_error *error) {
    return es_ranges_are_valid(text)
               ? es_set_text(setting, text, config, error)
               : es_fail_usage(error, "expected numbers and ranges, as in 0-3,8, not '%s'", text);
}

bool es_set_address(const es_setting *setting, const char *text, es_config *config,
                    es_error *error) {
    es_address address;
    return es_address_parse(text, &address, error) && es_set_text(setting, text, config, error);
}

/* 7d, -7d or "7d ago". NaN for anything else. */
static double read_age(const char *text) {
    char age[32];
    snprintf(age, sizeof age, "%s", text + (*text == '-'));
    const size_t length = strlen(age);
    if (length > 4 && strcasecmp(age + length - 4, " ago") == 0) {
        age[length - 4] = '\0';
    }
    return strcmp(text, "now") == 0 ? 0 : read_amount(age, time_units);
}

bool es_set_point(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    es_range_end *point = field_of(setting, config);
    const bool offset = strncmp(text, "offset:", 7) == 0;
    const bool time = strncmp(text, "time:", 5) == 0;
    const char *rest = offset || time ? strchr(text, ':') + 1 : text;
    const es_value value = es_text_value(rest, strlen(rest));
    const double age_ms = read_age(rest);
    *point = (es_range_end){0};
    if (position_in(point == &config->batch.from ? "beginning|earliest" : "end|latest", text) >=
        0) {
        return true;
    }
    const bool number = es_parse_integer(rest, value.length, &point->number) && point->number >= 0;
    point->kind = number && !time ? ES_POINT_NUMBER : ES_POINT_TIME;
    if (offset && number) {
        point->kind = ES_POINT_OFFSET;
        return true;
    }
    if (age_ms <= (double)ES_MAX_TIME_MS && !offset) {
        point->time_ms = es_epoch_ms() - (int64_t)age_ms;
        return true;
    }
    return (!offset && es_value_time(&value, &point->time_ms, NULL)) ||
           es_fail_usage(
               error,
               "expected an offset, a time such as 2024-01-31T12:00Z, or an age such as 7d, "
               "not '%s'",
               text);
}

bool es_set_size(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    static const unit units[] = {
        {"|B", 1},   {"KiB|Ki|K", 0x1p10}, {"MiB|Mi|M", 0x1p20}, {"GiB|Gi|G", 0x1p30},
        {"kB", 1e3}, {"MB", 1e6},          {"GB", 1e9},          {NULL}};
    const double bytes = round(read_amount(text, units));
    if (!(bytes < 0x1p62 && bytes >= (double)setting->min)) {
        return bytes >= 1 && bytes < (double)setting->min
                   ? es_fail_usage(error, "expected at least %" PRId64 " bytes, not '%s'",
                                   setting->min, text)
                   : es_fail_usage(error, "expected a size such as 256KiB or 8MiB, not '%s'", text);
    }
    *(int64_t *)field_of(setting, config) = (int64_t)bytes;
    return true;
}

/* A seed may be a secret, so it is never repeated. */
bool es_set_seed(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    (void)setting;
    char *rest = NULL;
    errno = 0;
    config->sketch.seed = strtoull(text, &rest, 10);
    es_settings_set_seed(config->sketch.settings, config->sketch.seed);
    return (isdigit((unsigned char)*text) && !*rest && !errno) ||
           es_fail_usage(error, "expected a whole number from 0 to 2^64 - 1");
}

bool es_set_sketch_size(const es_setting *setting, const char *text, es_config *config,
                        es_error *error) {
    return es_set_size(setting, text, config, error) &&
           es_settings_set_sketch_size(config->sketch.settings, (uint64_t)config->sketch.bytes,
                                       error);
}

bool es_set_estimators(const es_setting *setting, const char *text, es_config *config,
                       es_error *error) {
    (void)setting;
    return es_settings_set_estimators(config->sketch.settings, text, error);
}

bool es_set_sample_level(const es_setting *setting, const char *text, es_config *config,
                         es_error *error) {
    int64_t level = ES_SAMPLE_LEVEL_AUTO;
    return (strcmp(text, "auto") == 0 || es_read_integer(setting, text, &level, error)) &&
           es_settings_set_sample_level(config->sketch.settings, (int)level, error);
}

bool es_set_hubs(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    int64_t count = 0;
    return es_read_integer(setting, text, &count, error) &&
           es_options_set_hubs(config->report.options, (size_t)count, error);
}

bool es_set_vertex_range(const es_setting *setting, const char *text, es_config *config,
                         es_error *error) {
    (void)setting;
    const char *dots = strstr(text, "..");
    int64_t first = 0;
    int64_t last = 0;
    if (!dots || !es_parse_integer(text, (size_t)(dots - text), &first) ||
        !es_parse_integer(dots + 2, strlen(dots + 2), &last)) {
        return es_fail_usage(error, "expected two whole numbers, as in 1..5000, not '%s'", text);
    }
    return es_settings_set_vertex_range(config->sketch.settings, first, last, error);
}

typedef bool list_setter(es_options *options, const double *values, size_t count, es_error *error);

static bool set_numbers(list_setter *set, const char *text, es_config *config, es_error *error) {
    double values[ES_MAX_LIST + 1];
    size_t count = 0;
    for (const char *at = text; at && count < ES_COUNT_OF(values);) {
        char *rest = NULL;
        values[count++] = strtod(at, &rest);
        if (rest == at || (*rest && *rest != ',')) {
            return es_fail_usage(error, "expected numbers split by commas, not '%s'", text);
        }
        at = *rest ? rest + 1 : NULL;
    }
    return set(config->report.options, values, count, error);
}

bool es_set_moments(const es_setting *setting, const char *text, es_config *config,
                    es_error *error) {
    (void)setting;
    return set_numbers(es_options_set_moments, text, config, error);
}

bool es_set_l2_promise(const es_setting *setting, const char *text, es_config *config,
                       es_error *error) {
    (void)setting;
    return set_numbers(es_options_set_l2_promise, text, config, error);
}

bool es_set_canonical(const es_setting *setting, const char *text, es_config *config,
                      es_error *error) {
    (void)setting;
    const double epsilon = es_read_share(text);
    return epsilon > 0 ? es_options_set_canonical(config->report.options, epsilon, error)
                       : es_fail_usage(error, "expected an epsilon such as 0.1, not '%s'", text);
}

bool es_set_projection_size(const es_setting *setting, const char *text, es_config *config,
                            es_error *error) {
    int64_t side = 0;
    return (strcmp(text, "auto") == 0 || es_read_integer(setting, text, &side, error)) &&
           es_settings_set_projection_size(config->sketch.settings, (size_t)side, error);
}
