/* The few functions of the program itself that the simulator watches or changes. */
#include "wrapped.h"

#include "base/answers.h"

#include <stdarg.h>
#include <stdio.h>

void WRAPPER(es_log)(const es_context *context, es_log_level level, const char *format, ...) {
    (void)context;
    const bool blames_state = level == ES_LOG_WARNING && strstr(format, "corrupt");
    sim.counts[SUMS_AFRESH] += level == ES_LOG_DEBUG && strstr(format, "summing afresh");
    sim.counts[DISCARDED_SEGMENTS] += blames_state;
    if (sim.verbose || blames_state) {
        char message[2048];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(message, sizeof message, format, arguments);
        va_end(arguments);
        trace("%s", message);
        require(!blames_state || sim.plan.corrupts, "nothing was damaged, and it says: %s",
                message);
    }
}

/* No fault of a schedule is a reason to exit, but for a cluster that is away at the start. */
void WRAPPER(es_stop_for)(es_context *context, const es_error *error) {
    require(current_fiber()->owner->killed ||
                (error->status == ES_ERROR_UNAVAILABLE && es_stopping(context)),
            "it gives up: %s", error->message);
    REAL(es_stop_for)(context, error);
}

/* Estimates would take most of the time. A report's fingerprint does not come from them. */
es_answers *WRAPPER(es_estimate)(const es_sketch *sketch, const es_options *options,
                                 es_error *error) {
    (void)sketch;
    (void)options;
    es_answers *answers = es_allocate(1, sizeof *answers, error);
    if (answers) {
        answers->root = json_pack("{s[] s{}}", "notes", "estimates");
    }
    return answers;
}

/* The protocol must hold for any plan, and the policy alone seldom folds a short chain. */
es_fold_plan WRAPPER(es_plan_fold)(const es_chain *chain, const es_fold_policy *policy) {
    const es_fold_plan plan = REAL(es_plan_fold)(chain, policy);
    const int64_t links = (int64_t)es_list_count(&chain->links);
    sim.counts[FOLDS_BY_POLICY] += plan.count > 0;
    if (plan.count || links < 2 || !sim.faulty || !one_in(sim.plan.extra_fold_rate)) {
        return plan;
    }
    const int64_t first = random_between(0, links - 2);
    return (es_fold_plan){(size_t)first, (size_t)random_between(2, links - first)};
}

/* The broken rule overlooks a later owner who has yet to write a chain record. */
bool WRAPPER(es_owns_chain)(const es_partition_index *input) {
    return sim.breaks_removal && sim.faulty
               ? input && input->last_chained.epoch && !input->chain.broken &&
                     es_record_id_compare(input->chain.newest, input->last_chained) == 0
               : REAL(es_owns_chain)(input);
}
