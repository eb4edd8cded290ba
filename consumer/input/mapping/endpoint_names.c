#include "input/mapping/endpoint_names.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

// clang-format off
#define WORDS(W) \
    W(src) W(dst) W(source) W(target) W(from) W(to) W(destination) W(dest) W(follower) W(followee) \
    W(sender) W(receiver) W(recipient) W(caller) W(callee) W(payer) W(payee) W(origin) W(node1) \
    W(node2) W(u) W(v) W(following) W(followed) W(tgt) W(orig) W(resp) W(called) W(calling) \
    W(idorigh) W(idresph) W(sa) W(da) W(sip) W(dip) W(saddr) W(daddr) W(ipv4srcaddr) \
    W(ipv4dstaddr) W(ipv6srcaddr) W(ipv6dstaddr) W(start) W(end) W(client) W(server) W(citing) \
    W(cited) W(outv) W(inv) W(user) W(friend) W(head) W(tail) W(subject) W(object) W(id1) W(id2) \
    W(user1) W(user2) W(userid1) W(userid2) W(usera) W(userb) W(nodea) W(nodeb) W(nodeid1) \
    W(nodeid2) W(vertex1) W(vertex2) W(protein1) W(protein2) W(gene1) W(gene2) W(person1) \
    W(person2) W(row) W(col) W(column)
// clang-format on

#define WORD_NUMBER(word) W_##word,
#define WORD_TEXT(word) #word,
typedef enum word { NO_WORD, WORDS(WORD_NUMBER) WORD_COUNT } word;
static const char *const word_texts[] = {"", WORDS(WORD_TEXT)};

typedef enum pair_kind {
    DIRECTED,
    UNDIRECTED,
    WITH_A_NOUN, /* directed; on their own these words are too often something else */
} pair_kind;

/* Both lists are in order of preference. Release 1 knew their beginnings, and what it would have
 * chosen comes first. */
enum { PAIRS_OF_RELEASE_1 = 14, NOUNS_OF_RELEASE_1 = 11 };

// clang-format off
static const struct {
    word ends[2];
    pair_kind kind;
} pairs[] = {
    {{W_src, W_dst}}, {{W_source, W_target}}, {{W_from, W_to}}, {{W_source, W_destination}},
    {{W_src, W_dest}}, {{W_source, W_dest}}, {{W_follower, W_followee}}, {{W_sender, W_receiver}},
    {{W_sender, W_recipient}}, {{W_caller, W_callee}}, {{W_payer, W_payee}},
    {{W_origin, W_destination}}, {{W_node1, W_node2}}, {{W_u, W_v}},

    {{W_follower, W_following}}, {{W_follower, W_followed}}, {{W_src, W_tgt}}, {{W_src, W_target}},
    {{W_origin, W_dest}}, {{W_orig, W_dest}}, {{W_orig, W_resp}}, {{W_caller, W_called}},
    {{W_calling, W_called}}, {{W_idorigh, W_idresph}}, {{W_sa, W_da}}, {{W_sip, W_dip}},
    {{W_saddr, W_daddr}}, {{W_ipv4srcaddr, W_ipv4dstaddr}}, {{W_ipv6srcaddr, W_ipv6dstaddr}},
    {{W_start, W_end}, WITH_A_NOUN}, {{W_client, W_server}, WITH_A_NOUN}, {{W_citing, W_cited}},
    {{W_outv, W_inv}}, {{W_user, W_friend}, UNDIRECTED}, {{W_head, W_tail}, UNDIRECTED},
    {{W_subject, W_object}, UNDIRECTED}, {{W_id1, W_id2}, UNDIRECTED},
    {{W_user1, W_user2}, UNDIRECTED}, {{W_userid1, W_userid2}, UNDIRECTED},
    {{W_usera, W_userb}, UNDIRECTED}, {{W_nodea, W_nodeb}, UNDIRECTED},
    {{W_nodeid1, W_nodeid2}, UNDIRECTED}, {{W_vertex1, W_vertex2}, UNDIRECTED},
    {{W_protein1, W_protein2}, UNDIRECTED}, {{W_gene1, W_gene2}, UNDIRECTED},
    {{W_person1, W_person2}, UNDIRECTED}, {{W_row, W_col}, UNDIRECTED},
    {{W_row, W_column}, UNDIRECTED},
};

static const char *const nouns[] = {
    "", "id", "node", "nodeid", "name", "user", "userid", "account", "ip", "address", "vertex",

    "addr", "ipaddr", "ipaddress", "ipv4address", "ipv6address", "h", "host", "hostname",
    "accountid", "acct", "vertexid", "username", "uuid", "email", "phone", "number", "wallet",
    "customerid", "pageid", "page", "url", "domain", "service", "stationid", "station",
    "stationname", "airportid", "airport",
};
// clang-format on

enum { NOUN_COUNT = ES_COUNT_OF(nouns) };

/* A name has a word, a noun, and a bit for an unusual spelling: the noun first, or where there is
 * no noun, signs around the word. */
static es_endpoint_name name_of(size_t word_number, size_t noun, bool unusual) {
    return (es_endpoint_name)((((word_number * NOUN_COUNT) + noun) * 2) + unusual);
}

static word word_of(es_endpoint_name name) {
    return (word)(name / 2 / NOUN_COUNT);
}

static size_t noun_of(es_endpoint_name name) {
    return (size_t)name / 2 % NOUN_COUNT;
}

es_simple_name es_simple_name_of(const char *text, size_t length) {
    es_simple_name simple = {""};
    size_t kept = 0;
    for (size_t i = 0; i < length && !(i && text[i] == '('); i++) {
        const size_t left = length - i;
        if ((left >= 9 && strncasecmp(text + i, ":START_ID", 9) == 0) ||
            (left >= 7 && strncasecmp(text + i, ":END_ID", 7) == 0)) {
            kept = 0;
        }
        if ((!isascii(text[i]) || isalnum(text[i])) && kept + 1 < sizeof simple.text) {
            simple.text[kept++] = (char)(isascii(text[i]) ? tolower(text[i]) : text[i]);
        }
    }
    simple.text[kept] = '\0';
    return simple;
}

bool es_name_is_among(const char *name, const char *words) {
    const size_t length = strlen(name);
    for (const char *at = words; length && (at = strstr(at, name)); at++) {
        if ((at == words || at[-1] == ' ') && (!at[length] || at[length] == ' ')) {
            return true;
        }
    }
    return false;
}

/* NOUN_COUNT where it is none. */
static size_t find_noun(const char *text, size_t length) {
    size_t noun = 0;
    while (noun < NOUN_COUNT && (strncmp(nouns[noun], text, length) != 0 || nouns[noun][length])) {
        noun++;
    }
    return noun;
}

es_endpoint_name es_endpoint_name_of(const char *text, size_t length) {
    const es_simple_name simple = es_simple_name_of(text, length);
    const size_t letters = strlen(simple.text);
    for (int noun_first = 0; noun_first <= 1; noun_first++) {
        for (size_t number = NO_WORD + 1; number < WORD_COUNT; number++) {
            const size_t size = strlen(word_texts[number]);
            if (size > letters || memcmp(simple.text + (noun_first ? letters - size : 0),
                                         word_texts[number], size) != 0) {
                continue;
            }
            const size_t noun = find_noun(simple.text + (noun_first ? 0 : size), letters - size);
            if (noun < NOUN_COUNT) {
                return name_of(number, noun, noun ? noun_first : letters != length);
            }
        }
    }
    return 0;
}

bool es_are_src_and_dst(es_endpoint_name source, es_endpoint_name target) {
    return source == name_of(W_src, 0, false) && target == name_of(W_dst, 0, false);
}

/* Lower is more usual. The names themselves settle ties, so that their order does not matter. */
static uint64_t rank_of(size_t pair, es_endpoint_name source, es_endpoint_name target) {
    const size_t noun = noun_of(source);
    const bool unusual = (source | target) & 1;
    uint64_t tier = 2;
    if (pair < PAIRS_OF_RELEASE_1 && noun < NOUNS_OF_RELEASE_1 && !(noun && unusual)) {
        tier = noun || unusual;
    }
    return tier << 48 | (uint64_t)noun << 40 | (uint64_t)pair << 32 | (uint64_t)source << 16 |
           target;
}

static bool fits(size_t pair, size_t end, es_endpoint_name name) {
    return pairs[pair].ends[end] == word_of(name) &&
           (pairs[pair].kind != WITH_A_NOUN || noun_of(name));
}

es_endpoint_pair es_find_endpoint_pair(const es_endpoint_candidates *candidates) {
    const es_endpoint_name *names = candidates->names;
    es_endpoint_pair best = {0};
    uint64_t best_rank = UINT64_MAX;
    for (size_t pair = 0; pair < ES_COUNT_OF(pairs) && best_rank >> 48; pair++) {
        for (size_t i = 0; i < candidates->count; i++) {
            for (size_t j = 0; fits(pair, 0, names[i]) && j < candidates->count; j++) {
                if (fits(pair, 1, names[j]) && noun_of(names[i]) == noun_of(names[j]) &&
                    rank_of(pair, names[i], names[j]) < best_rank) {
                    best_rank = rank_of(pair, names[i], names[j]);
                    best = (es_endpoint_pair){{candidates->places[i], candidates->places[j]},
                                              pairs[pair].kind != UNDIRECTED};
                }
            }
        }
    }
    return best;
}

uint32_t es_find_one_endpoint(const es_endpoint_candidates *candidates, size_t end) {
    uint32_t best = 0;
    uint64_t best_rank = UINT64_MAX;
    for (size_t i = 0; i < candidates->count; i++) {
        const es_endpoint_name name = candidates->names[i];
        for (size_t pair = 0; pair < ES_COUNT_OF(pairs); pair++) {
            if (fits(pair, end, name) && pairs[pair].kind != UNDIRECTED &&
                rank_of(pair, name, name) < best_rank) {
                best_rank = rank_of(pair, name, name);
                best = candidates->places[i];
            }
        }
    }
    return best;
}

/* ---- Kinds of thing ---- */

#define PEOPLE                                                                                     \
    "user customer client member person actor author student reviewer visitor account employee "   \
    "manager friend buyer seller player owner patient doctor driver rider mentor mentee"
#define THINGS                                                                                     \
    "item movie film product book song track artist album game paper article page post video "     \
    "course group tag order store business merchant hotel app repo project job ad topic"
/* These name an end's role, and so say nothing of its kind. */
#define ROLES                                                                                      \
    "parent child reply related other next prev previous winner loser home away left right "       \
    "first second follower referrer referee inviter invitee neighbor neighbour peer partner"

/* What a field's ids are ids of: `movie` for movieId. Empty where the name does not tell. */
static es_simple_name kind_of(const char *field) {
    const char *bracket = strstr(field, "_ID(");
    if (bracket) {
        return es_simple_name_of(bracket + 4, strlen(bracket + 4));
    }
    es_simple_name kind = es_simple_name_of(field, strlen(field));
    size_t length = strlen(kind.text);
    const bool is_id = length > 4 && strcmp(kind.text + length - 2, "id") == 0;
    length -= is_id ? 2 : 0;
    kind.text[length] = '\0';
    const es_endpoint_name usual = es_endpoint_name_of(kind.text, length);
    const bool tells = es_name_is_among(kind.text, PEOPLE " " THINGS) ||
                       (is_id && !usual && !es_name_is_among(kind.text, ROLES));
    return tells ? kind : (es_simple_name){""};
}

bool es_names_a_kind(const char *field) {
    return kind_of(field).text[0];
}

/* A path's last step, or where that is just `id`, its last two. */
static const char *last_step(const char *path) {
    const char *last = path;
    for (const char *dot = strchr(path, '.'); dot; dot = strchr(dot + 1, '.')) {
        last = strcasecmp(dot, ".id") == 0 ? last : dot + 1;
    }
    return last;
}

bool es_names_suggest_two_kinds(const char *source, const char *target) {
    const es_simple_name one = kind_of(last_step(source));
    const es_simple_name other = kind_of(last_step(target));
    /* An empty kind is within any other. */
    return !strstr(one.text, other.text) && !strstr(other.text, one.text) &&
           !(es_name_is_among(one.text, PEOPLE) && es_name_is_among(other.text, PEOPLE));
}
