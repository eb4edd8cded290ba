/* Choosing the columns of a table's edge fields: by the flags, by usual names, or else the first
 * two. That last guess is refused where the rows speak against it.
 *
 * A sorted edge list begins with a constant, and a tree's first column is unique. So such a trait
 * counts against a column only where two others look more like the ends. */
#include "input/files/other_formats.h"
#include "input/files/table_dialect.h"

#include <math.h>

enum {
    /* With fewer rows, columns of small integers are alike by chance. */
    ROWS_TO_JUDGE_INTEGERS = 8,
    ROWS_TO_JUDGE_RANGES = 100,
    SHOWN_COLUMNS = 12,
    SHOWN_CELL_BYTES = 22,
};

#define KEY_NAMES "id index idx row rowid rownum rownumber rowno unnamed0 edgeid no nr seq"
#define TIME_NAMES "time timestamp date ts datetime createdat updatedat created when eventtime"
#define MEASURE_NAMES                                                                              \
    "weight count amount price rating score value bytes packets duration quantity qty distance "   \
    "length cost capacity delta sign plays year age total freq frequency"

static const char *name_of(const es_detection *detection, size_t column) {
    const es_names *names = &detection->dialect->names;
    return column <= names->count ? names->items[column - 1] : NULL;
}

static bool is_called(const es_detection *detection, size_t column, const char *names) {
    const char *name = name_of(detection, column);
    return name && es_name_is_among(es_simple_name_of(name, strlen(name)).text, names);
}

static bool is_in_use(const es_columns *columns, size_t column) {
    return columns->of[ES_FIELD_DELTA] == column || columns->of[ES_FIELD_TIME] == column ||
           columns->of[ES_FIELD_OP] == column;
}

typedef struct column_pair {
    size_t columns[2];
    es_likeness likeness;
} column_pair;

static bool are_copies(const es_detection *detection, size_t one, size_t other) {
    bool same = true;
    for (size_t row = 0; same && row < detection->rows.count; row++) {
        es_rows_split(&detection->rows, row);
        const es_value cells[] = {es_rows_cell(&detection->rows, one),
                                  es_rows_cell(&detection->rows, other)};
        same = es_value_is(&cells[0], cells[1].text, cells[1].length);
    }
    return same;
}

/* The two columns that look most like ends, without `left_out`. With `kept` above 0, that is one.
 */
static column_pair best_pair(const es_detection *detection, size_t left_out, size_t kept) {
    column_pair best = {{0}, ES_NOT_IDS};
    size_t candidates[ES_PROFILED_COLUMNS];
    size_t count = 0;
    for (size_t column = 1 + detection->shift;
         column <= detection->dialect->width && column <= ES_PROFILED_COLUMNS; column++) {
        if (column != left_out && !is_in_use(&detection->dialect->columns, column) &&
            !is_called(detection, column, KEY_NAMES " " TIME_NAMES " " MEASURE_NAMES) &&
            !es_column_has_epochs(es_profile_of(&detection->profile, column))) {
            candidates[count++] = column;
        }
    }
    for (size_t j = 1; j < count; j++) {
        for (size_t i = 0; i < j; i++) {
            const es_likeness likeness =
                es_likeness_of(&detection->profile, candidates[i], candidates[j]);
            if (likeness > best.likeness && !are_copies(detection, candidates[i], candidates[j]) &&
                (!kept || candidates[i] == kept || candidates[j] == kept)) {
                best = (column_pair){{candidates[i], candidates[j]}, likeness};
            }
        }
    }
    return best;
}

static bool is_too_small_to_judge(const es_detection *detection, size_t column, column_pair other,
                                  size_t partner) {
    const es_table_profile *profile = &detection->profile;
    const es_column_profile *own = es_profile_of(profile, column);
    const es_column_profile *next = es_profile_of(profile, other.columns[0]);
    /* Numbers such as 901 and 902 beside 1 and 2 tell all the same. */
    const bool apart = own->least > 10 * es_profile_of(profile, partner)->most &&
                       other.likeness == ES_SHARED_VALUES;
    return profile->rows < ROWS_TO_JUDGE_INTEGERS && es_column_has_integers(own) &&
           es_column_has_integers(next) &&
           es_column_has_integers(es_profile_of(profile, partner)) && !apart &&
           !(detection->dialect->names.count && other.likeness == ES_SHARED_VALUES &&
             es_column_is_counter(own));
}

/* Whether the pair has the partner in it, and numbers from one range, which the column has not. */
static bool is_other_range(const es_table_profile *profile, size_t column, size_t partner,
                           column_pair pair) {
    const es_column_profile *own = es_profile_of(profile, column);
    const es_column_profile *one = es_profile_of(profile, pair.columns[0]);
    const es_column_profile *other = es_profile_of(profile, pair.columns[1]);
    const double most = fmax(one->most, other->most);
    if (pair.likeness != ES_SHARED_VALUES ||
        (pair.columns[0] != partner && pair.columns[1] != partner) ||
        profile->rows < ROWS_TO_JUDGE_RANGES || !es_column_has_integers(own) ||
        !(fmin(one->most, other->most) > 0.8 * most)) {
        return false;
    }
    /* The first sources of a sorted list are few, but their targets rise. */
    const es_column_profile *beside = es_profile_of(profile, partner);
    const bool fewer =
        3 * own->values.count < one->values.count && 3 * own->values.count < other->values.count;
    const bool few = column > partner ? fewer
                                      : 3 * beside->falls > profile->rows &&
                                            (fewer || (!own->falls && own->least > most));
    return few || (es_column_is_unique(own) && column < partner && own->most > 2 * most);
}

/* What speaks against the column, where another pair looks more like the ends; or NULL. */
static const char *doubt_beside_better(const es_table_profile *profile, size_t column,
                                       size_t partner, column_pair better) {
    const es_column_profile *own = es_profile_of(profile, column);
    const es_column_profile *beside = es_profile_of(profile, partner);
    const bool keeps_partner = better.columns[0] == partner || better.columns[1] == partner;
    const bool alike = own->marks == beside->marks;
    if (es_column_is_constant(own)) {
        const bool star =
            alike && !es_column_is_constant(beside) &&
            (es_column_has_integers(own) ? !beside->falls
                                         : es_column_is_unique(beside) && !keeps_partner);
        return star ? NULL : "has one value in every row";
    }
    if (2 * own->fractions > own->filled) {
        return "holds fractions";
    }
    if (es_column_is_unique(own) && column < partner) {
        const bool matching = alike && es_column_is_unique(beside) && es_column_has_integers(own) &&
                              own->most < 2 * beside->most;
        const bool leaves = alike && es_column_is_constant(beside);
        return matching || leaves ? NULL : "has another value in each row, as a key does";
    }
    if (better.likeness != ES_SHARED_VALUES) {
        return NULL;
    }
    if (keeps_partner && es_column_has_integers(own) && es_column_has_addresses(beside)) {
        return "has numbers, while two others have addresses";
    }
    return es_column_has_words(own) && !es_column_is_unique(own)
               ? "has a few words, as the name of a relation does"
               : NULL;
}

/* Whether every column has ids like the second's, as in a list of each vertex's nearest ones. */
static bool could_be_adjacency(const es_detection *detection) {
    bool alike = detection->dialect->width > 3 && !detection->dialect->names.count;
    for (size_t column = 3;
         alike && column <= detection->dialect->width && column <= ES_PROFILED_COLUMNS; column++) {
        alike = es_likeness_of(&detection->profile, 2, column) >= ES_SAME_SHAPE;
    }
    return alike;
}

/* What speaks against the column by its values; or NULL. */
static const char *doubt_by_rows(const es_detection *detection, size_t column, size_t partner,
                                 column_pair *better) {
    const es_table_profile *profile = &detection->profile;
    const es_column_profile *own = es_profile_of(profile, column);
    const es_column_profile *beside = es_profile_of(profile, partner);
    const es_likeness first = es_likeness_of(profile, column, partner);
    *better = best_pair(detection, column, first >= ES_SAME_SHAPE ? partner : 0);
    if (!better->likeness || (first == ES_SHARED_VALUES && es_column_has_words(own))) {
        return NULL;
    }
    if (es_column_has_epochs(own) && !es_column_has_epochs(beside) && !es_column_is_constant(own)) {
        return "holds times";
    }
    if (is_too_small_to_judge(detection, column, *better, partner)) {
        return NULL;
    }
    /* In a path or a ring both ends count up, and after a hub's number its neighbours rise. */
    if (es_column_is_counter(own) && column < partner &&
        (2 * beside->steps < beside->filled ||
         (could_be_adjacency(detection) && !es_column_is_counter(beside))) &&
        better->likeness >= first &&
        !(es_column_is_constant(beside) && es_column_has_integers(beside) &&
          better->likeness < ES_SHARED_VALUES)) {
        return es_is_weighted_tree(profile, &detection->rows, column) ? NULL : "counts the rows";
    }
    if (is_other_range(profile, column, partner, *better)) {
        return "has numbers of another range than two others have";
    }
    return better->likeness > first && better->likeness >= ES_SAME_SHAPE
               ? doubt_beside_better(profile, column, partner, *better)
               : NULL;
}

/* A usual name for one end, in another column than its own, shows that the guess is wrong. */
static bool names_one_end_elsewhere(const es_detection *detection, size_t end) {
    const es_names *names = &detection->dialect->names;
    for (size_t column = 1; column <= names->count; column++) {
        if (column != 1 + detection->shift + end &&
            is_called(detection, column,
                      end ? "dst target to destination dest followee receiver recipient callee "
                            "payee node2 v"
                          : "src source from follower sender caller payer origin node1 u")) {
            return true;
        }
    }
    return false;
}

/* What speaks against a column as an end that was only guessed; or NULL. */
static const char *doubt_column(const es_detection *detection, size_t end, column_pair *better) {
    const size_t column = 1 + detection->shift + end;
    const es_column_profile *own = es_profile_of(&detection->profile, column);
    const bool has_choice = detection->dialect->width > 2 + detection->shift;
    *better = best_pair(detection, column, 0);
    if (es_column_has_times(own) || (has_choice && is_called(detection, column, TIME_NAMES))) {
        return "holds times";
    }
    if (!has_choice) {
        return NULL;
    }
    const char *name = name_of(detection, column);
    const bool unique = own->values.count == own->filled;
    if (!end && name &&
        (!*name || is_called(detection, column, "id index") ||
         (unique && is_called(detection, column, KEY_NAMES)))) {
        return "is called as a row's number or key is";
    }
    if (end && es_column_is_constant(own) && es_column_has_words(own) &&
        es_column_is_counter(es_profile_of(&detection->profile, column - 1))) {
        *better = best_pair(detection, column - 1, 0);
        *better = better->likeness == ES_SHARED_VALUES ? *better : (column_pair){0};
        return "has one value in every row";
    }
    if (is_called(detection, column, MEASURE_NAMES)) {
        return "is called as a measure is";
    }
    return names_one_end_elsewhere(detection, end)
               ? "is not the one that has a usual name for it"
               : doubt_by_rows(detection, column, column + 1 - (2 * end), better);
}

/* Appends each column's number, name and first value. */
static void put_columns(const es_detection *detection, es_buffer *out) {
    const size_t width = detection->dialect->width;
    if (detection->rows.count) {
        es_rows_split(&detection->rows, 0);
    }
    for (size_t column = 1; column <= width && column <= SHOWN_COLUMNS; column++) {
        const char *name = name_of(detection, column);
        const es_value cell = es_rows_cell(&detection->rows, detection->rows.count ? column : 0);
        es_put_format(out, "%s%zu%s%.*s '%.*s%s'", column > 1 ? ", " : "", column,
                      name && *name ? " " : "", SHOWN_CELL_BYTES, name ? name : "",
                      cell.length < SHOWN_CELL_BYTES ? (int)cell.length : SHOWN_CELL_BYTES,
                      cell.text, cell.length > SHOWN_CELL_BYTES ? "..." : "");
    }
    if (width > SHOWN_COLUMNS) {
        es_put_format(out, ", and %zu more", width - SHOWN_COLUMNS);
    }
}

static void put_flag(const es_detection *detection, es_edge_field end, size_t column,
                     es_buffer *out) {
    const char *name = column ? name_of(detection, column) : "COLUMN";
    es_put_format(out, " %s ", es_edge_field_flag(end));
    if (name && *name && *name != '-' && strlen(name) < SHOWN_CELL_BYTES &&
        !es_column_number(name) &&
        (!column || es_column_named(&detection->dialect->names, name) == column)) {
        es_put_shell_word(out, name, strlen(name));
    } else {
        es_put_format(out, "%zu", column);
    }
}

static bool fail_doubt(const es_detection *detection, size_t column, const char *doubt,
                       column_pair better, es_error *error) {
    const char *file = detection->notes->file;
    const char *command = detection->settings->command;
    es_buffer text = {0};
    es_put_format(&text,
                  "it is not clear which columns are an edge's ends, since column %zu %s. The "
                  "columns, each with its first value: ",
                  column, doubt);
    put_columns(detection, &text);
    es_put_format(
        &text, ". %same the ends, as in: edgesketch %s ",
        could_be_adjacency(detection)
            ? "If each row is a vertex and its neighbours, pass --layout adjacency. Otherwise n"
            : "N",
        command ? command : "analyze");
    file = strcmp(file, "standard input") == 0 ? "-" : file;
    es_put_shell_word(&text, file, strlen(file));
    put_flag(detection, ES_FIELD_SRC, better.columns[0], &text);
    put_flag(detection, ES_FIELD_DST, better.columns[1], &text);
    es_error_set(error, ES_ERROR_INPUT, "%s", es_buffer_text(&text));
    es_buffer_release(&text);
    return false;
}

static bool check_guess(const es_detection *detection, es_error *error) {
    for (size_t end = 0; end < 2; end++) {
        column_pair better;
        const char *doubt = doubt_column(detection, end, &better);
        if (doubt) {
            return fail_doubt(detection, 1 + detection->shift + end, doubt, better, error);
        }
    }
    return true;
}

/* `from` and `to` are also what a period's dates are called. */
static bool check_usual(const es_detection *detection, es_error *error) {
    const size_t *columns = detection->dialect->columns.of;
    return !es_column_has_times(es_profile_of(&detection->profile, columns[ES_FIELD_SRC])) ||
           !es_column_has_times(es_profile_of(&detection->profile, columns[ES_FIELD_DST])) ||
           fail_doubt(detection, columns[ES_FIELD_SRC], "holds times", best_pair(detection, 0, 0),
                      error);
}

static bool fail_no_column(const es_detection *detection, es_edge_field edge_field,
                           es_error *error) {
    es_buffer columns = {0};
    put_columns(detection, &columns);
    es_error_set(
        error, ES_ERROR_INPUT,
        "there is no column %s, which %s names. The columns, each with its first value: %s",
        es_edge_field_path(detection->settings, edge_field), es_edge_field_flag(edge_field),
        es_buffer_text(&columns));
    es_buffer_release(&columns);
    return false;
}

/* Whether a later column could have been an end, as a time or a fraction could not. */
static bool has_other_ids(const es_detection *detection) {
    bool found = false;
    for (size_t column = 3;
         column <= detection->profile.least_width && column <= ES_PROFILED_COLUMNS; column++) {
        found |= !is_in_use(&detection->dialect->columns, column) &&
                 (es_likeness_of(&detection->profile, 1, column) != ES_NOT_IDS ||
                  es_likeness_of(&detection->profile, 2, column) != ES_NOT_IDS);
    }
    return found;
}

static void note_guess(const es_detection *detection) {
    const es_dialect *dialect = detection->dialect;
    const size_t *columns = dialect->columns.of;
    const size_t used = 2 + detection->shift + !!columns[ES_FIELD_DELTA] +
                        !!columns[ES_FIELD_TIME] + !!columns[ES_FIELD_OP];
    if (dialect->names.count >= columns[ES_FIELD_DST]) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "the columns '%.60s' and '%.60s' are taken for an edge's ends%s",
                     name_of(detection, columns[ES_FIELD_SRC]),
                     name_of(detection, columns[ES_FIELD_DST]),
                     detection->settings->header == ES_AUTO && dialect->width == used
                         ? "; if that line is an edge and no header, pass --header no"
                         : "; --src-field and --dst-field choose others");
    } else if (has_other_ids(detection)) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "the first two of %zu columns are taken for an edge's ends; --src-field and "
                     "--dst-field choose others",
                     detection->profile.least_width);
    }
}

/* Words above words are an edge, unless a header is asked for. So is pandas' header 0,1. */
static void note_first_row(const es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    if (detection->dialect->names.count || !rows->count || detection->settings->header != ES_AUTO) {
        return;
    }
    const bool doubtful = es_could_be_header(rows);
    es_rows_split(rows, 0);
    const size_t *columns = detection->dialect->columns.of;
    const es_value ends[] = {es_rows_cell(rows, columns[ES_FIELD_SRC]),
                             es_rows_cell(rows, columns[ES_FIELD_DST])};
    if (doubtful) {
        es_note_file(
            detection->notes, ES_LOG_WARNING, 0,
            "'%.*s' and '%.*s' are taken for an edge; if they are a header, pass --header yes",
            es_shown_bytes(ends[0].length), ends[0].text, es_shown_bytes(ends[1].length),
            ends[1].text);
    }
}

/* Only where that could make sense: the column has whole numbers that are no times. */
static void offer_delta(const es_detection *detection) {
    const size_t *columns = detection->dialect->columns.of;
    const es_column_profile *third = es_profile_of(&detection->profile, 3);
    if (!columns[ES_FIELD_DELTA] && !columns[ES_FIELD_OP] && !detection->inherited &&
        detection->dialect->columns.needed == 2 && third->filled &&
        third->integers == third->filled && !third->epochs &&
        (!name_of(detection, 3) ||
         is_called(detection, 3, "weight count delta sign freq frequency change"))) {
        es_log(detection->notes->context, ES_LOG_INFO,
               "%s: the third column is not used; --delta-field 3 would read it as a change",
               detection->notes->file);
    }
}

static es_endpoint_pair default_ends(const es_detection *detection) {
    const uint32_t first = 1 + (uint32_t)detection->shift;
    const es_endpoint_pair usual = es_usual_columns(&detection->dialect->names);
    const bool first_two_reversed = usual.places[0] == first + 1 && usual.places[1] == first;
    return usual.places[0] && (usual.directed || !first_two_reversed)
               ? usual
               : (es_endpoint_pair){{first, first + 1}};
}

bool es_choose_columns(es_detection *detection, es_error *error) {
    const es_input_settings *settings = detection->settings;
    es_dialect *dialect = detection->dialect;
    if (detection->inherited) {
        dialect->columns = detection->earlier->columns;
        return true;
    }
    size_t *columns = dialect->columns.of;
    const es_endpoint_pair ends = default_ends(detection);
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        const char *field = es_edge_field_path(settings, edge_field);
        if (field) {
            columns[edge_field] = es_column_number(field) ? es_column_number(field)
                                                          : es_column_named(&dialect->names, field);
        } else if (edge_field < ES_FIELD_DELTA) {
            columns[edge_field] = ends.places[edge_field];
        }
        if (field && !columns[edge_field] && !dialect->width) {
            dialect->columns = (es_columns){{1, 2}, 2}; /* an empty file has no names */
            return true;
        }
        if (field && (!columns[edge_field] || columns[edge_field] > ES_MAX_COLUMNS)) {
            return fail_no_column(detection, edge_field, error);
        }
    }
    const bool flagged = settings->src_field || settings->dst_field || detection->declared;
    const bool guessed = !flagged && !es_usual_columns(&dialect->names).places[0];
    if ((guessed ? settings->layout != ES_LAYOUT_EDGES && !check_guess(detection, error)
                 : !flagged && !check_usual(detection, error)) ||
        !es_columns_finish(&dialect->columns, error)) {
        return false;
    }
    if (guessed) {
        note_guess(detection);
    }
    note_first_row(detection);
    offer_delta(detection);
    return true;
}
