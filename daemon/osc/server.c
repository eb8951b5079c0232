#include "daemon/osc/server.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/base/text.h"
#include "daemon/osc/dispatch.h"
#include "dsp/core/memory.h"

struct osc_server {
    struct hub *hub;
    sd_event_source *reader; /* NULL while not listening */
    struct endpoint endpoint;
    struct report problem;
    struct log_throttle throttle;
    struct packet packet;
    alignas(8) char bytes[PACKET_MAX_BYTES];
};

static int on_packet(sd_event_source *source, int fd, uint32_t events, void *context)
{
    (void)source, (void)fd, (void)events;
    struct osc_server *server = context;
    union address sender = {0};
    const ssize_t size =
        endpoint_receive(&server->endpoint, server->bytes, sizeof server->bytes, &sender);
    if (size < 0)
        return 0;

    struct report report = {0};
    if (!packet_parse(&server->packet, server->bytes, (size_t)size, &report)) {
        log_throttled(&server->throttle, "dropped a malformed OSC packet from %s: %s",
                      address_format(&sender).text, report.text);
        return 0;
    }
    endpoint_remember(&server->endpoint, &sender);
    if (!dispatch_packet(server->hub, &server->endpoint, &sender, &server->packet, &report))
        log_throttled(&server->throttle, "refused %.*s", text_line_length(report.text),
                      report.text);
    return 0;
}

/* If the new address cannot be had, the old one stays. */
static void listen_as_set(struct osc_server *server)
{
    struct report report = {0};
    union address wanted;
    address_parse_listen(server->hub->settings.osc.listen, &wanted, &report);
    if (wanted.any.sa_family == AF_UNSPEC) {
        loop_remove(&server->reader);
        server->endpoint.own = wanted;
    } else if (!address_equal(&wanted, &server->endpoint.own) &&
               endpoint_open(&server->endpoint, &wanted, &report)) {
        loop_remove(&server->reader);
        server->reader = loop_add_reader(server->hub->loop, server->endpoint.fd, on_packet, server);
        log_info("listening for OSC on %s", address_format(&server->endpoint.own).text);
    }
    log_if_new(&server->problem, &report);
}

static void on_change(void *context, const struct layers *layers_before,
                      const struct settings *before)
{
    struct osc_server *server = context;
    const struct osc_settings *settings = &server->hub->settings.osc;
    server->endpoint.reply_port = settings->reply_port;
    if (strcmp(before->osc.listen, settings->listen) != 0)
        listen_as_set(server);
    if (server->reader)
        dispatch_feedback(server->hub, &server->endpoint, layers_before, before);
}

static void on_warning(void *context, const char *topic, const char *text)
{
    struct osc_server *server = context;
    if (!server->reader)
        return;
    lo_message message = lo_message_new();
    lo_message_add_string(message, text);
    lo_message_add_string(message, topic);
    endpoint_send(&server->endpoint, NULL, "/warning", message);
}

static void describe(void *context, json_t *status)
{
    const struct osc_server *server = context;
    json_object_set_new(status, "osc", json_string(address_format(&server->endpoint.own).text));
    status_add_problems(status, &server->problem);
}

struct osc_server *osc_server_new(struct hub *hub)
{
    struct osc_server *server = allocate(1, sizeof *server);
    server->hub = hub;
    server->endpoint.reply_port = hub->settings.osc.reply_port;
    listen_as_set(server);
    hub_join(hub, (struct hub_member){server, .changed = on_change, .describe = describe,
                                      .warned = on_warning});
    return server;
}

void osc_server_free(struct osc_server *server)
{
    if (server)
        loop_remove(&server->reader);
    free(server);
}

bool osc_server_has_failed(const struct osc_server *server)
{
    return server->problem.count > 0;
}
