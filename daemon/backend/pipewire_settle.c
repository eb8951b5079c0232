#include <math.h>

#include "daemon/backend/pipewire_client.h"
#include "daemon/base/clock.h"
#include "daemon/base/text.h"

/* These two double with each failure, up to the two after them. */
#define TIMEOUT_S 0.2
#define BACK_OFF_S 0.05
#define MOST_TIMEOUT_S 5.0
#define MOST_BACK_OFF_S 10.0
/* After this long with no trouble, the failures are forgotten. */
#define CALM_S 5.0
/* A longer time between two looks says more about this thread than about the graph. */
#define LONGEST_LOOK_S 0.05
#define CYCLE_JITTER_S 0.03
/* A new period shows after that many cycles, if it is granted. */
enum { SETTLE_CYCLES = 3 };
enum { MOST_RESTARTS = 2 };
/* The first ones may be bad luck. */
enum { FAILURES_OF_A_BROKEN_DEVICE = 3 };

/* From the best to the worst. */
enum finding { ALL_WELL, OTHERS_NEGOTIATE, OFFERS_NEGOTIATE, NO_CYCLES, LINKS_NEGOTIATE, FAILED };

static double doubled(double time_s, unsigned times, double most_s)
{
    return fmin(time_s * exp2(fmin(times, 16)), most_s);
}

static double period_s(const struct pipewire *pipewire)
{
    const struct backend_state state = backend_state(&pipewire->backend);
    return (double)state.period_frames / state.rate_hz;
}

static void update_filter(struct pipewire *pipewire)
{
    const struct settler *settler = &pipewire->settler;
    const char *runs = settler->rests ? "false" : "true";
    char period[sizeof "4294967295"];
    text_format(period, sizeof period, "%u", (unsigned)settler->forced_period);
    /* Of the three that make it rest, only the group has the server look at its graph anew. */
    const struct spa_dict_item items[] = {
        {PW_KEY_NODE_FORCE_QUANTUM, period},
        {PW_KEY_NODE_GROUP, settler->rests ? "" : pipewire->group},
        {PW_KEY_NODE_ALWAYS_PROCESS, runs},
        {PW_KEY_NODE_WANT_DRIVER, runs}};
    pw_filter_update_properties(pipewire->filter, NULL, &SPA_DICT_INIT_ARRAY(items));
    pipewire_core_ask(&pipewire->core);
}

/* The devices are about to start. */
static void mark_start(struct pipewire *pipewire)
{
    pipewire->settler.was_negotiating = true;
    pipewire->settler.slow_periods_at_start = atomic_load(&pipewire->xruns.slow_periods);
}

/* Forced, since a mere request stops at the server's minimum, which is 1024 in a virtual machine,
 * and leaves a device that is open with the buffering of its old period. */
static void force_period(struct pipewire *pipewire, size_t frames)
{
    struct settler *settler = &pipewire->settler;
    settler->forced_period = frames;
    settler->restarts_left = frames && own_links_reach_alsa(&pipewire->links) ? MOST_RESTARTS : 0;
    pipewire->links.have_paused = false;
    atomic_store(&pipewire->backend.device_ran_on, false);
    settler->waited_s = 0.0;
    if (frames)
        mark_start(pipewire);
    update_filter(pipewire);
}

static const struct object *far_node(const struct pipewire *pipewire, const struct own_link *link)
{
    const struct graph *graph = &pipewire->core.graph;
    const uint32_t output = graph_node_id_of(graph, link->output);
    return graph_find(graph, output == pw_filter_get_node_id(pipewire->filter)
                                 ? graph_node_id_of(graph, link->input)
                                 : output);
}

static enum finding examine_link(const struct pipewire *pipewire, const struct own_link *link,
                                 char *cause, size_t room)
{
    const struct object *node = far_node(pipewire, link);
    const char *name = object_text(node, PW_KEY_NODE_NAME);
    if (node && node->error[0]) {
        text_format(cause, room, "%s has failed: %s", name, node->error);
        return FAILED;
    }
    if (link->error[0]) {
        text_format(cause, room, "the link to %s has failed: %s", name, link->error);
        return FAILED;
    }
    if (link->is_active && !(node && node->proxy && node->state != PW_NODE_STATE_RUNNING))
        return ALL_WELL;
    text_format(cause, room, "%s does not start; another program may be holding it", name);
    return link->is_to_offer ? OFFERS_NEGOTIATE : LINKS_NEGOTIATE;
}

static bool others_negotiate(const struct pipewire *pipewire)
{
    const struct object *link;
    spa_list_for_each (link, &pipewire->core.graph.objects, link)
        if (link->kind == KIND_LINK && link->state > PW_LINK_STATE_UNLINKED &&
            link->state < PW_LINK_STATE_PAUSED)
            return true;
    return false;
}

static bool cycles_run(struct pipewire *pipewire)
{
    struct settler *settler = &pipewire->settler;
    const uint32_t cycles = backend_state(&pipewire->backend).cycles;
    if (cycles != settler->cycles_seen)
        settler->cycled_at_s = clock_now_s();
    settler->cycles_seen = cycles;
    return clock_now_s() - settler->cycled_at_s < 2.0 * period_s(pipewire) + CYCLE_JITTER_S;
}

/* The worst that it finds. */
static enum finding examine(struct pipewire *pipewire, char *cause, size_t room)
{
    enum finding worst = others_negotiate(pipewire) ? OTHERS_NEGOTIATE : ALL_WELL;
    if (!cycles_run(pipewire)) {
        worst = NO_CYCLES;
        text_format(cause, room, "the graph has stalled, though its links are active");
    }
    const struct own_link *link;
    spa_list_for_each (link, &pipewire->links.list, node) {
        char text[sizeof pipewire->settler.cause];
        const enum finding finding = examine_link(pipewire, link, text, sizeof text);
        if (finding > worst) {
            worst = finding;
            text_format(cause, room, "%s", text);
        }
    }
    return worst;
}

/* 1.4 starts a playback along with its capture even if it could not be opened. Unlinked from that
 * capture it has to drive, and crashes the server, unless a suspend comes first. */
static bool is_unstarted_card(const struct object *node)
{
    return node && node->graph->is_recent && node_is_alsa(node) &&
           node->state != PW_NODE_STATE_RUNNING;
}

/* Only a suspend gets a node out of its error. It also has the device opened anew. */
static void unlink_all(struct pipewire *pipewire, bool reopens_devices)
{
    /* 0.3.65 crashes at the suspend of a device with links. */
    if (!pipewire->core.graph.is_recent)
        own_links_set_down(&pipewire->links, true);
    const struct own_link *link;
    spa_list_for_each (link, &pipewire->links.list, node) {
        const struct object *node = far_node(pipewire, link);
        if (node && (node->error[0] || is_unstarted_card(node) ||
                     (reopens_devices && !link->is_to_offer && graph_may_suspend(node))))
            graph_suspend_node(node);
    }
    own_links_set_down(&pipewire->links, true);
    pipewire_core_ask(&pipewire->core);
}

/* With our links and our period gone, the device is free for other programs. */
static void take_down(struct pipewire *pipewire, enum finding finding, const char *cause)
{
    struct settler *settler = &pipewire->settler;
    text_format(settler->cause, sizeof settler->cause, "%s", cause);
    /* On a recent server all was well before the period was forced. */
    if (++settler->failures >= FAILURES_OF_A_BROKEN_DEVICE && settler->forced_period &&
        (pipewire->core.graph.is_recent || finding == NO_CYCLES))
        atomic_fetch_add(&pipewire->backend.period_failures, 1);
    settler->relink_at_s =
        clock_now_s() + doubled(BACK_OFF_S, settler->failures - 1, MOST_BACK_OFF_S);
    unlink_all(pipewire, settler->failures > 1 || finding == LINKS_NEGOTIATE);
    force_period(pipewire, 0);
    /* After a failed link the server may take our node for started when the library does not. */
    const struct object *own =
        graph_find(&pipewire->core.graph, pw_filter_get_node_id(pipewire->filter));
    if (own && finding == NO_CYCLES && pipewire->core.graph.is_recent)
        graph_suspend_node(own);
}

static enum flow unsettled(const struct settler *settler, struct report *report)
{
    if (settler->cause[0])
        report_add(report, "%s", settler->cause);
    return settler->failures >= FAILURES_OF_A_BROKEN_DEVICE ? FLOW_BROKEN : FLOW_SETTLING;
}

/* Time counts only while the server answers, since nothing helps against one that does not. */
static bool has_timed_out(struct pipewire *pipewire, enum finding finding)
{
    struct settler *settler = &pipewire->settler;
    const double now_s = clock_now_s();
    settler->waited_s = finding == ALL_WELL ? 0.0
                                            : settler->waited_s + fmin(now_s - settler->looked_at_s,
                                                                       LONGEST_LOOK_S);
    settler->looked_at_s = now_s;
    return settler->waited_s >
           doubled(TIMEOUT_S, settler->failures, MOST_TIMEOUT_S) + 4.0 * period_s(pipewire);
}

static bool has_run_since_change(const struct pipewire *pipewire)
{
    return !pipewire->settler.was_negotiating &&
           backend_state(&pipewire->backend).cycles - pipewire->settler.cycles_at_change >=
               SETTLE_CYCLES;
}

static bool may_reopen_devices(const struct pipewire *pipewire)
{
    const struct own_link *link;
    spa_list_for_each (link, &pipewire->links.list, node) {
        const struct object *node = far_node(pipewire, link);
        if (node && !graph_may_suspend(node))
            return false;
    }
    return true;
}

/* The playback starts with its first period, so any delay of that one stays in the round trip.
 * Before 0.3.81 a device does not even restart for a new period, and keeps up to an old one. */
static void restart_unless_clean(struct pipewire *pipewire)
{
    struct settler *settler = &pipewire->settler;
    const bool has_restarted = pipewire->links.have_paused;
    const bool was_slow =
        atomic_load(&pipewire->xruns.slow_periods) != settler->slow_periods_at_start;
    const bool restarts = (!has_restarted || was_slow) && may_reopen_devices(pipewire);
    atomic_store(&pipewire->backend.device_ran_on, !has_restarted && !restarts);
    settler->restarts_left = restarts ? settler->restarts_left - 1 : 0;
    if (restarts)
        unlink_all(pipewire, true);
}

/* Acts on the finding. Needs an answer to all that was asked, or the states would be old ones. */
static void act(struct pipewire *pipewire, enum finding finding, const char *cause,
                size_t period_frames)
{
    struct settler *settler = &pipewire->settler;
    const bool is_late = has_timed_out(pipewire, finding);
    /* Unlinking would wait for our own audio thread. */
    const bool is_stuck =
        finding == NO_CYCLES && is_late && process_guard_is_stuck(&pipewire->backend.guard);
    if (finding == FAILED || (finding > OTHERS_NEGOTIATE && is_late && !is_stuck))
        take_down(pipewire, finding, cause);
    else if (period_frames != settler->forced_period &&
             (finding == ALL_WELL || (finding == OTHERS_NEGOTIATE && is_late)))
        force_period(pipewire, period_frames);
    else if (settler->restarts_left && finding <= OTHERS_NEGOTIATE &&
             has_run_since_change(pipewire))
        restart_unless_clean(pipewire);
    else if (finding > OTHERS_NEGOTIATE)
        pipewire_core_ask(&pipewire->core);
}

static void forget_failures(struct settler *settler)
{
    settler->failures = 0;
    settler->cause[0] = '\0';
    settler->waited_s = settler->relink_at_s = 0.0;
}

/* On an old server the period comes first, so that the capture opens with it. On a recent one it
 * comes last, also if the headset is back before we let go of it. */
void settler_expect_link(struct pipewire *pipewire)
{
    const bool is_recent = pipewire->core.graph.is_recent;
    forget_failures(&pipewire->settler);
    if (is_recent && pipewire->settler.forced_period)
        force_period(pipewire, 0);
    else if (!is_recent && !pipewire->settler.forced_period)
        unlink_all(pipewire, false);
}

static bool reaches_unstarted_card(const struct pipewire *pipewire)
{
    const struct own_link *link;
    spa_list_for_each (link, &pipewire->links.list, node)
        if (is_unstarted_card(far_node(pipewire, link)))
            return true;
    return false;
}

void settler_expect_unlink(struct pipewire *pipewire)
{
    if (!pipewire->core.graph.is_recent)
        return;
    /* Any link that stayed would have the server start the card again. */
    if (!pipewire->links.are_down && reaches_unstarted_card(pipewire))
        unlink_all(pipewire, false);
    /* Leaving drops what is not yet sent. */
    if (pipewire->links.are_down && !pipewire_core_has_answered(&pipewire->core))
        pipewire_core_sync(&pipewire->core);
}

static void link_all(struct pipewire *pipewire, size_t period_frames)
{
    if (!pipewire->core.graph.is_recent && period_frames != pipewire->settler.forced_period)
        force_period(pipewire, period_frames);
    own_links_set_down(&pipewire->links, false);
    pipewire_core_ask(&pipewire->core);
    mark_start(pipewire);
}

enum flow settler_step(struct pipewire *pipewire, size_t period_frames, struct report *report)
{
    struct settler *settler = &pipewire->settler;
    const bool is_answered = pipewire_core_has_answered(&pipewire->core);
    const double now_s = clock_now_s();
    if (!period_frames && settler->forced_period)
        force_period(pipewire, 0); /* which suspends nothing */
    if (pipewire->links.are_down) {
        if (is_answered && now_s >= settler->relink_at_s)
            link_all(pipewire, period_frames);
        return unsettled(settler, report);
    }

    char cause[sizeof settler->cause];
    const enum finding finding = examine(pipewire, cause, sizeof cause);
    /* Periods of the spare timer say nothing of the device. */
    if (settler->was_negotiating) {
        settler->cycles_at_change = backend_state(&pipewire->backend).cycles;
        atomic_store(&pipewire->backend.xruns_at_start, atomic_load(&pipewire->backend.xruns));
    }
    settler->was_negotiating &= !is_answered;
    if (finding >= LINKS_NEGOTIATE)
        mark_start(pipewire);
    if (is_answered)
        act(pipewire, finding, cause, period_frames);
    if (pipewire->links.are_down || finding >= LINKS_NEGOTIATE ||
        settler->forced_period != period_frames || settler->restarts_left ||
        !has_run_since_change(pipewire))
        return unsettled(settler, report);
    if (finding == NO_CYCLES)
        return FLOW_HALTED;
    if (settler->failures && now_s > settler->relink_at_s + CALM_S)
        forget_failures(settler);
    return finding == OFFERS_NEGOTIATE ? FLOW_NEARLY_SETTLED : FLOW_SETTLED;
}

/* A node runs while it has links or asks to. pw_filter_set_active() does nothing in 0.3.65. */
void settler_rest(struct pipewire *pipewire, bool rests)
{
    pipewire->settler = (struct settler){.rests = rests};
    update_filter(pipewire);
}
