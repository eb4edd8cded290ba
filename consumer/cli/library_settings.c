#include "cli/library_settings.h"

#include "base/text.h"
#include "cli/usage_checks.h"
#include "cli/setting_values.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

/* A seed may be a secret, so it is never repeated. */
bool es_set_seed(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    (void)setting;
    char *rest = NULL;
    errno = 0;
    config->seed = strtoull(text, &rest, 10);
    es_settings_set_seed(config->sketch, config->seed);
    return (isdigit((unsigned char)*text) && !*rest && !errno) ||
           es_fail_usage(error, "expected a whole number from 0 to 2^64 - 1");
}

bool es_set_sketch_size(const es_setting *setting, const char *text, es_config *config,
                        es_error *error) {
    return es_set_size(setting, text, config, error) &&
           es_settings_set_sketch_size(config->sketch, (uint64_t)config->sketch_bytes, error);
}

bool es_set_estimators(const es_setting *setting, const char *text, es_config *config,
                       es_error *error) {
    (void)setting;
    return es_settings_set_estimators(config->sketch, text, error);
}

bool es_set_sample_level(const es_setting *setting, const char *text, es_config *config,
                         es_error *error) {
    int64_t level = ES_SAMPLE_LEVEL_AUTO;
    return (strcmp(text, "auto") == 0 || es_read_integer(setting, text, &level, error)) &&
           es_settings_set_sample_level(config->sketch, (int)level, error);
}

bool es_set_hubs(const es_setting *setting, const char *text, es_config *config, es_error *error) {
    int64_t count = 0;
    return es_read_integer(setting, text, &count, error) &&
           es_options_set_hubs(config->options, (size_t)count, error);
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
    return es_settings_set_vertex_range(config->sketch, first, last, error);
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
    return set(config->options, values, count, error);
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
    return epsilon > 0 ? es_options_set_canonical(config->options, epsilon, error)
                       : es_fail_usage(error, "expected an epsilon such as 0.1, not '%s'", text);
}

bool es_set_projection_size(const es_setting *setting, const char *text, es_config *config,
                            es_error *error) {
    int64_t side = 0;
    return (strcmp(text, "auto") == 0 || es_read_integer(setting, text, &side, error)) &&
           es_settings_set_projection_size(config->sketch, (size_t)side, error);
}
