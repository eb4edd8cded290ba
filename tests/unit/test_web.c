#include "graphs.h"
#include "http/partition_lag.h"
#include "runtime/address.h"

static bool stalls(es_lags *lags, int64_t now_ms, int64_t next_offset, int64_t end) {
    es_partition_progress both[] = {{"b", 0, next_offset}, {"a", 7, now_ms}};
    const es_progress_list partitions = {.buffer = {(uint8_t *)both, sizeof both}};
    const int64_t *ends = end < 0 ? NULL : (int64_t[]){end, INT64_MAX};
    cr_assert(es_lags_update(lags, &partitions, ends, ends, now_ms, NULL));
    cr_assert_not(es_lag_is_stalled(&lags->items[0], now_ms, 100), "the other one moves");
    return es_lag_is_stalled(&lags->items[1], now_ms, 100);
}

Test(lags, a_stall_counts_from_when_there_was_something_to_read) {
    es_lags lags = {0};
    cr_assert_not(stalls(&lags, 1000, 5, 5));
    cr_assert_not(stalls(&lags, 9000, 5, 6));
    cr_assert_not(stalls(&lags, 9099, 5, 8));
    cr_assert(stalls(&lags, 9100, 5, 8));
    cr_assert(stalls(&lags, 9200, 5, -1), "the last known end stays");
    cr_assert_not(stalls(&lags, 9300, 6, 8));
    cr_assert(stalls(&lags, 9400, 6, 8));
    cr_assert_not(stalls(&lags, 9500, 8, 8));
    cr_assert_not(stalls(&lags, 9900, 8, 8));
    es_list_release(&lags);
}

static bool blocks(es_lags *lags, int64_t now_ms, int64_t end, int64_t written) {
    es_partition_progress one = {"a", 0, end};
    const es_progress_list partitions = {.buffer = {(uint8_t *)&one, sizeof one}};
    cr_assert(es_lags_update(lags, &partitions, &end, &written, now_ms, NULL));
    return es_lag_is_blocked(&lags->items[0], now_ms, 100);
}

Test(lags, transactions_block_only_while_the_end_stands_still) {
    es_lags lags = {0};
    cr_assert_not(blocks(&lags, 1000, 5, 5));
    cr_assert_not(blocks(&lags, 2000, 5, 9));
    cr_assert_not(blocks(&lags, 3000, 9, 14), "one has ended, and the next is open");
    cr_assert(blocks(&lags, 3100, 9, 20));
    cr_assert_not(blocks(&lags, 3200, 21, 21));
    es_list_release(&lags);
}

Test(address, a_port_alone_is_on_loopback) {
    static const char *const good[][3] = {{"9464", "127.0.0.1", "9464"},
                                          {":80", "127.0.0.1", "80"},
                                          {"0.0.0.0:0", "0.0.0.0", "0"},
                                          {"[::1]:65535", "::1", "65535"}};
    static const char *const bad[] = {"", "host", "65536", "-1", "::1:80", "host:", "http://a:80"};
    es_address address;
    for (size_t i = 0; i < ES_COUNT_OF(good); i++) {
        cr_assert(es_address_parse(good[i][0], &address, NULL));
        cr_assert_str_eq(address.host, good[i][1]);
        cr_assert_str_eq(address.port, good[i][2]);
    }
    for (size_t i = 0; i < ES_COUNT_OF(bad); i++) {
        cr_assert_not(es_address_parse(bad[i], &address, NULL), "%s", bad[i]);
    }
}
