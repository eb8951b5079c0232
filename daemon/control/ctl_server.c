#include "daemon/control/ctl_server.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "daemon/control/ctl_socket.h"
#include "daemon/files/presets.h"
#include "daemon/files/startup.h"
#include "dsp/core/memory.h"
#include "dsp/core/units.h"

/* Clients that have connected and not asked yet. One more pushes the oldest out. */
enum { MAX_CLIENTS = 64, MAX_REQUEST_WORDS = 4 };

struct ctl_server {
    struct hub *hub;
    struct ctl_listener listener;
    sd_event_source *acceptor;
    sd_event_source *clients[MAX_CLIENTS];
    size_t next_client;
};

static json_t *get(struct hub *hub, const char *const arguments[], struct report *report)
{
    struct value_text value;
    return local_get(&hub->layers, arguments[0], &value, report) ? status_text(value.text) : NULL;
}

static json_t *commit_if(bool good, struct hub *hub, const struct layers *draft)
{
    if (good)
        hub_commit(hub, draft);
    return good ? json_null() : NULL;
}

static json_t *set(struct hub *hub, const char *const arguments[], struct report *report)
{
    struct layers draft = hub->layers;
    return commit_if(local_set(&draft, arguments[0], arguments[1], report), hub, &draft);
}

static json_t *save(struct hub *hub, const char *const arguments[], struct report *report)
{
    struct layers draft = hub->layers;
    return commit_if(preset_save(&draft, arguments[0], report), hub, &draft);
}

static json_t *play(struct hub *hub, const char *const arguments[], struct report *report)
{
    double source = 0.0;
    if (!text_to_number(arguments[1], &source)) {
        report_add(report, "the source is \"%s\"; the choices are 1 to %d", arguments[1], SOURCES);
    } else if (cue_player_prepare(hub->cues, arguments[0], source, ORIGIN_LOCAL, report)) {
        cue_player_launch(hub->cues);
        return json_null();
    }
    cue_player_abandon(hub->cues);
    return NULL;
}

static json_t *stop(struct hub *hub, const char *const arguments[], struct report *report)
{
    (void)arguments, (void)report;
    cue_player_stop(hub->cues);
    return json_null();
}

static json_t *reset(struct hub *hub, const char *const arguments[], struct report *report)
{
    (void)arguments, (void)report;
    hub_reset_compensation(hub);
    return json_null();
}

static json_t *status(struct hub *hub, const char *const arguments[], struct report *report)
{
    (void)arguments, (void)report;
    return hub_status(hub);
}

static const struct {
    const char *verb;
    size_t argument_count;
    json_t *(*answer)(struct hub *hub, const char *const arguments[], struct report *report);
} VERBS[] = {{"get", 1, get},   {"set", 2, set},     {"save", 1, save},    {"play", 2, play},
             {"stop", 0, stop}, {"reset", 0, reset}, {"status", 0, status}};

static json_t *answer(struct hub *hub, const char *packet, size_t size, struct report *report)
{
    const char *words[MAX_REQUEST_WORDS] = {""};
    size_t count = 0;
    for (size_t at = 0; !packet[size - 1] && at < size && count < MAX_REQUEST_WORDS; count++) {
        words[count] = packet + at;
        at += strlen(words[count]) + 1;
    }
    for (size_t i = 0; i < COUNT_OF(VERBS); i++)
        if (strcmp(words[0], VERBS[i].verb) == 0 && count == VERBS[i].argument_count + 1)
            return VERBS[i].answer(hub, words + 1, report);
    report_add(report, "the daemon does not know this request; restart it after an upgrade");
    return NULL;
}

// cppcheck-suppress constParameter ; sd-event sets the type
static int on_request(sd_event_source *source, int fd, uint32_t events, void *context)
{
    (void)events;
    struct ctl_server *server = context;
    char packet[CTL_PACKET_BYTES];
    const ssize_t size = recv(fd, packet, sizeof packet, 0);
    if (size > 0) {
        struct report report = {0};
        json_t *result = answer(server->hub, packet, (size_t)size, &report);
        json_t *reply = result ? json_pack("{s:o}", "result", result)
                               : json_pack("{s:s}", "error", report.text);
        const size_t length = json_dumpb(reply, packet, sizeof packet, JSON_COMPACT);
        send(fd, packet, smaller(length, sizeof packet), MSG_NOSIGNAL);
        json_decref(reply);
    }
    for (size_t i = 0; i < MAX_CLIENTS; i++)
        if (server->clients[i] == source)
            loop_remove(&server->clients[i]);
    return 0;
}

static int on_client(sd_event_source *source, int fd, uint32_t events, void *context)
{
    (void)source, (void)events;
    struct ctl_server *server = context;
    // cppcheck-suppress nullPointer ; the peer's address is optional
    const int client = accept4(fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client >= 0) {
        sd_event_source **slot = &server->clients[server->next_client++ % MAX_CLIENTS];
        loop_remove(slot);
        *slot = loop_add_reader(server->hub->loop, client, on_request, server);
    }
    return 0;
}

struct ctl_server *ctl_server_new(struct hub *hub, struct report *report)
{
    struct ctl_server *server = allocate(1, sizeof *server);
    server->hub = hub;
    if (!ctl_listen(&server->listener, hub->name, report)) {
        free(server);
        return NULL;
    }
    server->acceptor = loop_add_reader(hub->loop, server->listener.fd, on_client, server);
    return server;
}

void ctl_server_free(struct ctl_server *server)
{
    if (!server)
        return;
    for (size_t i = 0; i < MAX_CLIENTS; i++)
        loop_remove(&server->clients[i]);
    loop_remove(&server->acceptor);
    ctl_stop_listening(&server->listener);
    free(server);
}
