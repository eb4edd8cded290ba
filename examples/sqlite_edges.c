/* example_sqlite DATABASE [EPSILON [BUDGET]]: the degree curve and moments of a graph in SQLite,
 * by the query model. It expects ids that are all integers or all texts, in
 *
 *     CREATE TABLE edges (src, dst);
 *     CREATE INDEX edges_by_src ON edges (src, dst);
 *     CREATE INDEX edges_by_dst ON edges (dst, src);
 */
#include <edgesketch_query.h>

#include <errno.h>
#include <inttypes.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_TRIES = 100000, EXIT_USAGE = 2 };

typedef struct edge_table {
    sqlite3 *database;
    sqlite3_stmt *extent;
    sqlite3_stmt *edge;
    sqlite3_stmt *degree;
    uint64_t edges;
    uint64_t first_row;
    uint64_t rows; /* from the first to the last, gaps included */
} edge_table;

static bool fail(es_error *error, es_status status, const char *message) {
    error->status = status;
    snprintf(error->message, sizeof error->message, "%s", message);
    return false;
}

static bool fail_in(const edge_table *table, es_error *error) {
    return fail(error, ES_ERROR_SYSTEM, sqlite3_errmsg(table->database));
}

static bool prepare(const edge_table *table, sqlite3_stmt **statement, const char *sql) {
    return sqlite3_prepare_v2(table->database, sql, -1, statement, NULL) == SQLITE_OK;
}

/* `src <> dst` leaves out self-loops, and rows with a NULL, in the same way everywhere. Counting
 * the edges is the one scan; a store that keeps that number needs none. */
static bool open_table(edge_table *table, const char *path, es_error *error) {
    /* One transaction, so that every query sees the same graph while others write. */
    if (sqlite3_open_v2(path, &table->database, SQLITE_OPEN_READONLY, NULL) != SQLITE_OK ||
        sqlite3_exec(table->database, "BEGIN", NULL, NULL, NULL) != SQLITE_OK ||
        !prepare(table, &table->extent,
                 "SELECT count(*), min(rowid), max(rowid) FROM edges WHERE src <> dst") ||
        !prepare(table, &table->edge,
                 "SELECT src, dst FROM edges WHERE rowid = ?1 AND src <> dst") ||
        !prepare(table, &table->degree,
                 "SELECT (SELECT count(*) FROM edges WHERE src = ?1 AND dst <> ?1)"
                 "     + (SELECT count(*) FROM edges WHERE dst = ?1 AND src <> ?1)") ||
        sqlite3_step(table->extent) != SQLITE_ROW) {
        return fail_in(table, error);
    }
    table->edges = (uint64_t)sqlite3_column_int64(table->extent, 0);
    table->first_row = (uint64_t)sqlite3_column_int64(table->extent, 1);
    table->rows = (uint64_t)sqlite3_column_int64(table->extent, 2) - table->first_row + 1;
    return table->edges > 0 || fail(error, ES_ERROR_INPUT, "the table has no edges");
}

static void close_table(edge_table *table) {
    sqlite3_finalize(table->extent);
    sqlite3_finalize(table->edge);
    sqlite3_finalize(table->degree);
    sqlite3_close(table->database);
}

/* A text lasts until its statement is reset, which the next draw does. */
static bool read_id(sqlite3_stmt *row, int column, es_id *id, es_error *error) {
    switch (sqlite3_column_type(row, column)) {
    case SQLITE_INTEGER:
        *id = es_id_integer(sqlite3_column_int64(row, column));
        return true;
    case SQLITE_TEXT:
        id->text = (const char *)sqlite3_column_text(row, column);
        id->length = (size_t)sqlite3_column_bytes(row, column);
        return id->text || fail(error, ES_ERROR_MEMORY, "out of memory");
    default:
        return fail(error, ES_ERROR_INPUT, "an id is neither an integer nor a text");
    }
}

/* Vigna's SplitMix64, to stretch the library's 64 bits over several tries. */
static uint64_t next_random(uint64_t *state) {
    uint64_t word = *state += UINT64_C(0x9e3779b97f4a7c15);
    word = (word ^ (word >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ (word >> 27)) * UINT64_C(0x94d049bb133111eb);
    return word ^ (word >> 31);
}

/* Tries again after a gap: taking the next row instead would favour the rows that follow gaps. */
static bool random_edge(void *context, uint64_t random, es_id *src, es_id *dst, es_error *error) {
    const edge_table *table = context;
    for (int tries = 0; table->rows && tries < MOST_TRIES; tries++) {
        const uint64_t row = table->first_row + (next_random(&random) % table->rows);
        sqlite3_reset(table->edge);
        sqlite3_bind_int64(table->edge, 1, (sqlite3_int64)row);
        const int step = sqlite3_step(table->edge);
        if (step == SQLITE_ROW) {
            return read_id(table->edge, 0, src, error) && read_id(table->edge, 1, dst, error);
        }
        if (step != SQLITE_DONE) {
            return fail_in(table, error);
        }
    }
    return fail(error, ES_ERROR_LIMIT, "the rowids are too sparse to draw from");
}

static bool degree_of(void *context, es_id vertex, int64_t *degree, es_error *error) {
    const edge_table *table = context;
    sqlite3_reset(table->degree);
    const int bound = vertex.text ? sqlite3_bind_text(table->degree, 1, vertex.text,
                                                      (int)vertex.length, SQLITE_STATIC)
                                  : sqlite3_bind_int64(table->degree, 1, vertex.integer);
    if (bound != SQLITE_OK || sqlite3_step(table->degree) != SQLITE_ROW) {
        return fail_in(table, error);
    }
    *degree = sqlite3_column_int64(table->degree, 0);
    return sqlite3_stmt_status(table->degree, SQLITE_STMTSTATUS_FULLSCAN_STEP, 0) == 0 ||
           fail(error, ES_ERROR_INPUT, "the table needs an index on src and one on dst");
}

/* Either end of a random edge is a vertex drawn in proportion to its degree. */
static bool random_end(void *context, uint64_t random, es_id *vertex, double *weight,
                       es_error *error) {
    es_id ends[2] = {0};
    int64_t degree = 0;
    if (!random_edge(context, random >> 1, &ends[0], &ends[1], error) ||
        !degree_of(context, ends[random & 1], &degree, error)) {
        return false;
    }
    *vertex = ends[random & 1];
    *weight = (double)degree;
    return true;
}

static void print_figure(const char *what, double at, es_figure figure) {
    printf("%s\t%.15g\t%.15g\t%.15g\t%.15g\n", what, at, figure.value, figure.low, figure.high);
}

static void print_cost(const char *what, const es_query_result *result) {
    const char *note = es_query_result_note(result);
    fprintf(stderr, "%s: %" PRIu64 " queries, epsilon %.3g%s%s\n", what,
            es_query_result_queries(result, ES_QUERY_ALL), es_query_result_epsilon(result),
            note ? "; " : "", note ? note : "");
}

static bool print_estimates(const es_query *query, const es_oracle *oracle, es_error *error) {
    static const double powers[] = {0.75, 1, 2, 3};
    es_query_result *curve = es_query_degree_curve(query, oracle, ES_QUERY_ADAPTIVE, error);
    es_query_result *moments =
        curve ? es_query_moments(query, oracle, powers, sizeof powers / sizeof *powers, error)
              : NULL;
    const bool done = moments;
    if (done) {
        print_cost("curve", curve);
        print_cost("moments", moments);
        printf("what\tat\tvalue\tlow\thigh\n");
        int64_t degree;
        es_figure figure;
        for (size_t i = 0; es_query_result_point(curve, i, &degree, &figure); i++) {
            print_figure("vertices", (double)degree, figure);
        }
        for (size_t i = 0; i < sizeof powers / sizeof *powers; i++) {
            if (es_query_result_moment(moments, i, &figure)) {
                print_figure("moment", powers[i], figure);
            }
        }
    }
    es_query_result_free(curve);
    es_query_result_free(moments);
    return done;
}

static bool describe(const char *path, const es_query *query, es_error *error) {
    edge_table table = {0};
    es_oracle *oracle = es_oracle_new(&table, error);
    bool done = oracle && open_table(&table, path, error) &&
                es_oracle_set_random_edge(oracle, random_edge, table.edges, error) &&
                es_oracle_set_least_weight(oracle, 1, error);
    if (done) {
        es_oracle_set_degree(oracle, degree_of);
        es_oracle_set_random_item(oracle, random_end);
        done = print_estimates(query, oracle, error);
    }
    es_oracle_free(oracle);
    close_table(&table);
    return done;
}

static bool configure(es_query *query, int count, char **arguments, es_error *error) {
    char *after_epsilon = "";
    char *after_budget = "";
    errno = 0;
    const double epsilon = count > 2 ? strtod(arguments[2], &after_epsilon) : 0.1;
    const uint64_t budget =
        count > 3 ? strtoull(arguments[3], &after_budget, 10) : ES_QUERY_DEFAULT_BUDGET;
    if (count < 2 || count > 4 || errno || *after_epsilon || *after_budget) {
        return fail(error, ES_ERROR_ARGUMENT, "usage: example_sqlite DATABASE [EPSILON [BUDGET]]");
    }
    return es_query_set_epsilon(query, epsilon, error) && es_query_set_budget(query, budget, error);
}

int main(int count, char **arguments) {
    es_error error = {0};
    es_query *query = es_query_new(&error);
    const bool done = query && configure(query, count, arguments, &error) &&
                      describe(arguments[1], query, &error);
    es_query_free(query);
    if (done) {
        return EXIT_SUCCESS;
    }
    fprintf(stderr, "%s\n", error.message);
    return error.status == ES_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILURE;
}
