/* A mirror of PipeWire's devices, nodes, ports and links. Hold the thread loop's lock. */
#pragma once

#include <pipewire/pipewire.h>

#include "daemon/backend/backend.h"

/* Marks the devices that a client of ours offers. */
#define OFFER_KEY "hearthru.offer"

enum object_kind { KIND_DEVICE, KIND_NODE, KIND_PORT, KIND_LINK };

struct object {
    struct spa_list link;
    struct graph *graph;
    enum object_kind kind;
    uint32_t id;
    struct pw_properties *properties;
    /* Audio devices and their nodes are bound, for what the registry leaves out. */
    struct pw_proxy *proxy;
    struct spa_hook listener;
    double volume;
};

struct graph {
    struct backend *backend; /* hears of changes */
    struct pw_registry *registry;
    struct spa_hook listener;
    struct spa_list objects;
};

void graph_start(struct graph *graph, struct backend *backend, struct pw_core *core);
void graph_stop(struct graph *graph);

/* "" if it is not there, or the object is NULL. */
const char *object_text(const struct object *object, const char *key);

/* Each of these is NULL if there is none. A name is NODE:PORT or the port's alias. */
const struct object *graph_port_named(const struct graph *graph, const char *name);
const struct object *graph_port_of(const struct graph *graph, uint32_t node, const char *port_name);
const struct object *graph_link_between(const struct graph *graph, uint32_t output, uint32_t input);

struct peer graph_describe(const struct graph *graph, const struct object *port);

static inline enum direction port_direction(const struct object *port)
{
    return spa_streq(object_text(port, PW_KEY_PORT_DIRECTION), "in") ? INPUT : OUTPUT;
}
