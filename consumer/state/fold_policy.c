#include "state/fold_policy.h"

enum {
    /* Tier 0 ends at this size, and tier 1 at ES_INLINE_BYTES. */
    TINY_BYTES = 1 << 10,
    /* How many links of a tier are folded. Beyond tier 1 each is so many times as large as the
       last. */
    INLINE_FAN_IN = 16,
    CHUNKED_FAN_IN = 6,
    LAZY_FAN_IN = 18,
    TIERS = 9,
    /* Writing the first link again may cost so much for each event that is folded into it, and so
     * many times the bytes of the links that are. */
    REWRITTEN_BYTES_PER_EVENT = 20,
    MOST_REWRITE_FACTOR = 4,
    LAZY_REWRITE_DIVISOR = 16,
    LEAST_FINAL_BYTES = 1 << 20,
};

static int64_t bytes_of(const es_segment *link) {
    return (int64_t)link->payload.size;
}

/* A large link of several panes is left as it is, so that a fold fits in memory. It goes when its
 * panes expire. */
static size_t tier_of(const es_segment *link, const es_fold_policy *policy) {
    if (link->panes.to_ms - link->panes.from_ms > 1 &&
        bytes_of(link) > es_max(policy->sketch_bytes / 2, LEAST_FINAL_BYTES)) {
        return TIERS;
    }
    size_t tier = bytes_of(link) > TINY_BYTES;
    for (int64_t limit = ES_INLINE_BYTES; bytes_of(link) > limit; limit *= CHUNKED_FAN_IN) {
        tier++;
    }
    return tier;
}

/* The first run of links, none above the tier, with enough of that tier. */
static es_fold_plan plan_tier(const es_chain *chain, size_t tier, const es_fold_policy *policy) {
    const size_t chunked = policy->lazy ? LAZY_FAN_IN : CHUNKED_FAN_IN;
    const size_t fan_in = tier <= 1 ? INLINE_FAN_IN : chunked;
    es_fold_plan run = {0};
    size_t peers = 0;
    for (size_t i = 0; i < es_list_count(&chain->links) && peers < fan_in; i++) {
        const size_t own = tier_of(chain->links.items[i], policy);
        run = own > tier ? (es_fold_plan){i + 1} : (es_fold_plan){run.first, run.count + 1};
        peers = own > tier ? 0 : peers + (own == tier);
    }
    return peers == fan_in ? run : (es_fold_plan){0};
}

/* The first run of links that have no panes, or of whose bytes at least half have expired. */
static es_fold_plan plan_expiry(const es_chain *chain, const es_fold_policy *policy) {
    es_fold_plan run = {0};
    bool frees_bytes = false;
    for (size_t i = 0; i < es_list_count(&chain->links); i++) {
        const es_segment *link = chain->links.items[i];
        if (!bytes_of(link) || link->median_pane_ms < policy->expired_before) {
            run.count++;
            frees_bytes |= bytes_of(link) > 0;
        } else if (frees_bytes) {
            break;
        } else {
            run = (es_fold_plan){i + 1};
        }
    }
    return frees_bytes ? run : (es_fold_plan){0};
}

/* All links, where they have one pane: its sketch does not grow past its size. */
static es_fold_plan plan_whole(const es_chain *chain, const es_fold_policy *policy) {
    const size_t count = es_list_count(&chain->links);
    es_time_range panes = {0};
    int64_t tail_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        const es_segment *link = chain->links.items[i];
        panes = bytes_of(link) ? es_time_range_join(panes, link->panes) : panes;
        tail_bytes += i ? bytes_of(link) : 0;
    }
    if (tail_bytes <= ES_INLINE_BYTES || panes.to_ms - panes.from_ms > 1) {
        return (es_fold_plan){0};
    }
    const es_segment *first = chain->links.items[0];
    const int64_t events = es_chain_end(chain)->position.events - first->position.events;
    const int64_t affordable = es_max(
        tail_bytes, es_min(events * REWRITTEN_BYTES_PER_EVENT, tail_bytes * MOST_REWRITE_FACTOR));
    const bool due = affordable / (policy->lazy ? LAZY_REWRITE_DIVISOR : 1) >= bytes_of(first) &&
                     (!policy->lazy || count >= CHUNKED_FAN_IN);
    return (es_fold_plan){0, due ? count : 0};
}

es_fold_plan es_plan_fold(const es_chain *chain, const es_fold_policy *policy) {
    es_fold_plan plan = plan_expiry(chain, policy);
    plan = plan.count ? plan : plan_whole(chain, policy);
    for (size_t tier = 0; !plan.count && tier < TIERS; tier++) {
        plan = plan_tier(chain, tier, policy);
    }
    return plan;
}
