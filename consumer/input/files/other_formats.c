#include "input/files/other_formats.h"

#include <ctype.h>
#include <regex.h>
#include <stdio.h>

enum { TEXT_BYTES = 4096 };

#define NETWORKX(reader)                                                                           \
    "python3 -c \"import networkx as x, sys; [print(*e[:2], sep='\\t') for e in x." reader         \
    "(sys.argv[1]).edges]\" FILE"
#define PANDAS(reader)                                                                             \
    "python3 -c \"import pandas as p, sys; p." reader                                              \
    "(sys.argv[1]).to_csv(sys.stdout, index=False)\" FILE"

void es_put_shell_word(es_buffer *out, const char *text, size_t length) {
    bool plain = length > 0;
    for (size_t i = 0; i < length; i++) {
        plain &=
            isascii(text[i]) && (isalnum(text[i]) || (text[i] && strchr("+,-./:=@_", text[i])));
    }
    es_put_format(out, "%s", plain ? "" : "'");
    for (size_t i = 0; i < length; i++) {
        es_put_format(out, text[i] == '\'' ? "%c\\''" : "%c", text[i]);
    }
    es_put_format(out, "%s", plain ? "" : "'");
}

bool es_fail_other_format(const char *name, const char *what, const char *command,
                          es_error *error) {
    if (!command) {
        return es_fail(error, ES_ERROR_SYSTEM,
                       "%s is %s, which is not read; export it as CSV, with an edge on each row",
                       name, what);
    }
    const char *path = strcmp(name, "standard input") == 0 ? "FILE" : name;
    es_buffer line = {0};
    for (const char *file = NULL; (file = strstr(command, "FILE"));
         command = file + strlen("FILE")) {
        es_put_format(&line, "%.*s", (int)(file - command), command);
        es_put_shell_word(&line, path, strlen(path));
    }
    es_error_set(error, ES_ERROR_SYSTEM,
                 "%s is %s, which is not read. To get an edge list, which can be piped to "
                 "edgesketch as the file -, run: %s%s",
                 name, what, es_buffer_text(&line), command);
    es_buffer_release(&line);
    return false;
}

bool es_refuse_other_binary(es_reader first, const char *name, es_error *error) {
    static const struct {
        size_t offset;
        const char *magic;
        const char *what;
        const char *command;
    } formats[] = {
        {0, "PK\3\4", "a zip archive or a spreadsheet (for that, export it as CSV)",
         "unzip -p FILE MEMBER"},
        {4, "1AY&SY", "a bzip2 archive", "bzip2 -dc FILE"},
        {0, "\3757zXZ", "packed with xz", "xz -dc FILE"},
        {0, "\4\"M\30", "packed with lz4", "lz4 -dc FILE"},
        {0, "7z\274\257", "a 7-Zip archive", "7z e -so FILE MEMBER"},
        {4, "sNaPpY", "packed with Snappy"},
        {257, "ustar", "a tar archive (tar -tf lists its members)", "tar -xOf FILE MEMBER"},
        {0, "PAR1\25", "a Parquet file", PANDAS("read_parquet")},
        {0, "ARROW1", "an Arrow or Feather file", PANDAS("read_feather")},
        {0, "ORC\n\6", "an ORC file", PANDAS("read_orc")},
        {0, "SQLite format 3", "an SQLite database",
         "sqlite3 -csv -header FILE 'select * from TABLE'"},
        {0, "\320\317\21\340", "a spreadsheet"},
        {0, "\223NUMPY", "a NumPy array",
         "python3 -c \"import numpy as n, sys; n.savetxt(sys.stdout, n.load(sys.argv[1]), '%d')\" "
         "FILE"},
        {0, "\211HDF", "an HDF5 file"},
        {0, "MATLAB 5.0 MAT-file", "a MATLAB file"},
        {0, "\324\303\262\241", "a packet capture",
         "tshark -r FILE -Y ip -T fields -e ip.src -e ip.dst"},
    };
    for (size_t i = 0; i < ES_COUNT_OF(formats); i++) {
        const size_t size = strlen(formats[i].magic);
        /* Text can have "mustard" where tar has its mark, but has no zero bytes. */
        if (first.left >= formats[i].offset + size &&
            memcmp(first.at + formats[i].offset, formats[i].magic, size) == 0 &&
            (strcmp(formats[i].magic, "ustar") != 0 || memchr(first.at, 0, first.left))) {
            return es_fail_other_format(name, formats[i].what, formats[i].command, error);
        }
    }
    return true;
}

typedef struct text_format {
    const char *pattern; /* an extended regular expression, in any letter case */
    const char *what;
    const char *command;
} text_format;

static bool refuse_matching(const text_format *formats, size_t count, const char *text,
                            const char *name, es_error *error) {
    for (size_t i = 0; i < count; i++) {
        regex_t compiled;
        if (regcomp(&compiled, formats[i].pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
            return es_fail_memory(error);
        }
        const bool matches = regexec(&compiled, text, 0, NULL, 0) == 0;
        regfree(&compiled);
        if (matches) {
            return es_fail_other_format(name, formats[i].what, formats[i].command, error);
        }
    }
    return true;
}

/* Copies the text from its first line that is neither blank nor a comment, in ASCII. */
static void copy_without_comments(es_reader first, char text[TEXT_BYTES]) {
    size_t length = 0;
    for (; length < first.left && length + 1 < TEXT_BYTES; length++) {
        text[length] =
            (char)(first.at[length] && isascii(first.at[length]) ? first.at[length] : '?');
    }
    text[length] = '\0';
    const char *at = text;
    while (at += strspn(at, " \t\r\n"),
           *at == '#' || (at[0] == '/' && at[1] && strchr("/*", at[1]))) {
        const char *end = at[0] == '/' && at[1] == '*' ? strstr(at, "*/") : NULL;
        at = end ? end + 2 : at + strcspn(at, "\r\n");
    }
    memmove(text, at, strlen(at) + 1);
}

#define BLANK "[[:space:]]"
#define REST_OF_LINE "[^\n]*\n"

bool es_refuse_other_text(es_reader first, const char *name, es_error *error) {
    static const text_format formats[] = {
        {"^<[?!g].*<graphml|^<graphml", "GraphML", NETWORKX("read_graphml")},
        {"^<[?!g].*<gexf|^<gexf", "GEXF", NETWORKX("read_gexf")},
        {"^<(!doctype html|html[ >])", "a web page, perhaps from a download that failed"},
        {"^<\\?xml", "XML"},
        {"^(strict" BLANK "+)?(di)?graph(" BLANK "+(\"[^\"]*\"|[[:alnum:]_?]+))?" BLANK "*\\{",
         "in Graphviz's DOT language",
         "gvpr 'E { printf(\"%s\\t%s\\n\", tail.name, head.name) }' FILE"},
        {"^((creator|version) " REST_OF_LINE ")*graph" BLANK "*\\[" BLANK, "GML",
         "python3 -c \"import networkx as x, sys; [print(*e[:2]) for e in x.read_gml(sys.argv[1], "
         "'id').edges]\" FILE"},
        {"^nodedef>", "GDF", "sed '1,/^edgedef>/d' FILE"},
        {"^LEDA\\.GRAPH", "a LEDA graph", NETWORKX("read_leda")},
        {"^>>(graph6|sparse6)<<", "graph6 or sparse6",
         "nauty-listg -eq -l0 FILE | tail -n +2 | xargs -n 2"},
        {"^dl[[:space:],]+n[[:space:]=]", "in UCINET's DL language"},
        {"^([[:alnum:]_ ]+ = " REST_OF_LINE "){2,}" BLANK "*\n|^-\\[ RECORD 1 ]|^\\*+ 1\\. row \\*",
         "a list of records with a line for each field"},
        {"^\\?{12,}\r?\n\\?{3} ", "a table that is drawn with lines", "sed -n 's/│/,/gp' FILE"},
        {"^\\(tlp ", "a Tulip graph"},
        {"^@(prefix|base) ", "RDF in Turtle", "rapper -q -i turtle FILE | cut -d ' ' -f 1,3"},
        {"^(--" REST_OF_LINE "|" BLANK ")*(create table|insert into|drop table|begin "
         "transaction|pragma [a-z_]+=|set [a-z_]+ =|/\\*!)",
         "SQL"},
        {"^\\[" BLANK "*\\[" BLANK "*[\"0-9-]", "a JSON list of lists", "jq -r '.[] | @tsv' FILE"},
        {"^\\[ ?(\"[^\"]*\"|-?[0-9]+), ?[\"0-9-][^]\n]*]" BLANK "*(\n|$)",
         "a JSON list on each line", "jq -r @tsv FILE"},
        {"^\\[?\\(('[^']*'|\"[^\"]*\"|-?[0-9]+), ?['\"0-9-][^)\n]*\\)(,|]|" BLANK "*(\n|$))",
         "a list of Python's tuples", "grep -o '([^)]*)' FILE | tr -d \"()'\""},
    };
    char text[TEXT_BYTES];
    copy_without_comments(first, text);
    if (strncmp(text, "version https://git-lfs.", strlen("version https://git-lfs.")) == 0) {
        return es_fail(error, ES_ERROR_SYSTEM,
                       "%s is a Git LFS pointer, and not the data that it stands for. To fetch "
                       "that, run: git lfs pull",
                       name);
    }
    /* Compiling the patterns takes milliseconds, which most part files need not pay. */
    return isdigit((unsigned char)text[0]) ||
           refuse_matching(formats, ES_COUNT_OF(formats), text, name, error);
}

void es_explain_other_json(es_reader first, const char *name, es_error *error) {
#define MEMBER(names) "\"(" names ")\"" BLANK "*:" BLANK "*"
    static const text_format formats[] = {
        {"^\\{" MEMBER("columns") "\\[", "a table that pandas wrote with orient='split'",
         "jq -r '.columns, .data[] | @csv' FILE"},
        {"^\\{\"[^\"]*\":\\{\"0\":", "a table that pandas wrote by columns", PANDAS("read_json")},
        {"^\\{.*" MEMBER("elements"), "Cytoscape's JSON",
         "jq -c '.elements | (.edges? // .)[].data | select(.source)' FILE"},
        {"^\\{.*" MEMBER("adjacency") "\\[", "NetworkX's adjacency JSON",
         "jq -r '[.nodes, .adjacency] | transpose[] | [.[0].id] + (.[1][] | [.id]) | @tsv' FILE"},
        {"^\\{.*" MEMBER("nodes|links|edges") "\\[", "a whole graph in node-link JSON",
         "jq -c '(.links // .edges // .graph.edges)[]' FILE"},
    };
    char text[TEXT_BYTES];
    copy_without_comments(first, text);
    refuse_matching(formats, ES_COUNT_OF(formats), text, name, error);
}
