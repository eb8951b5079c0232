#include "daemon/backend/graph.h"

#include <math.h>
#include <spa/param/audio/raw.h>
#include <spa/param/props.h>
#include <spa/pod/iter.h>

#include "daemon/base/text.h"
#include "dsp/core/memory.h"

const char *object_text(const struct object *object, const char *key)
{
    const char *text = object ? pw_properties_get(object->properties, key) : NULL;
    return text ? text : "";
}

static uint32_t object_number(const struct object *object, const char *key)
{
    return object ? pw_properties_get_uint32(object->properties, key, SPA_ID_INVALID)
                  : SPA_ID_INVALID;
}

static struct object *find(const struct graph *graph, uint32_t id)
{
    struct object *object;
    spa_list_for_each (object, &graph->objects, link)
        if (object->id == id)
            return object;
    return NULL;
}

static void take_properties(struct object *object, const struct spa_dict *properties)
{
    if (properties && pw_properties_update(object->properties, properties) > 0)
        backend_wake(object->graph->backend);
}

static void on_device_info(void *object, const struct pw_device_info *info)
{
    take_properties(object, info->props);
}

static void on_node_info(void *object, const struct pw_node_info *info)
{
    take_properties(object, info->props);
}

static void on_node_param(void *context, int seq, uint32_t id, uint32_t index, uint32_t next,
                          const struct spa_pod *param)
{
    (void)seq, (void)id, (void)index, (void)next;
    struct object *object = context;
    const struct spa_pod_prop *found =
        param ? spa_pod_find_prop(param, NULL, SPA_PROP_channelVolumes) : NULL;
    float volumes[SPA_AUDIO_MAX_CHANNELS];
    const uint32_t count =
        found ? spa_pod_copy_array(&found->value, SPA_TYPE_Float, volumes, SPA_AUDIO_MAX_CHANNELS)
              : 0;
    if (!count)
        return;
    object->volume = 0.0;
    for (uint32_t i = 0; i < count; i++)
        object->volume = fmax(object->volume, volumes[i]);
    backend_wake(object->graph->backend);
}

static void bind_if_audio(struct object *object, const char *type)
{
    static const struct pw_device_events DEVICE_EVENTS = {PW_VERSION_DEVICE_EVENTS,
                                                          .info = on_device_info};
    static const struct pw_node_events NODE_EVENTS = {PW_VERSION_NODE_EVENTS, .info = on_node_info,
                                                      .param = on_node_param};
    static const uint32_t VERSIONS[] = {
        [KIND_DEVICE] = PW_VERSION_DEVICE, [KIND_NODE] = PW_VERSION_NODE};
    if (!spa_strstartswith(object_text(object, PW_KEY_MEDIA_CLASS), "Audio/"))
        return;
    const bool is_node = object->kind == KIND_NODE;
    object->proxy =
        pw_registry_bind(object->graph->registry, object->id, type, VERSIONS[object->kind], 0);
    if (!object->proxy)
        return;
    pw_proxy_add_object_listener(object->proxy, &object->listener,
                                 is_node ? (const void *)&NODE_EVENTS : &DEVICE_EVENTS, object);
    uint32_t wanted = SPA_PARAM_Props;
    if (is_node)
        pw_node_subscribe_params((struct pw_node *)object->proxy, &wanted, 1);
}

static void note_change(const struct object *object)
{
    if (object->kind != KIND_PORT)
        return;
    atomic_fetch_add(&object->graph->backend->port_changes, 1);
    backend_wake(object->graph->backend);
}

static void on_global(void *context, uint32_t id, uint32_t permissions, const char *type,
                      uint32_t version, const struct spa_dict *properties)
{
    static const char *const TYPES[] = {PW_TYPE_INTERFACE_Device, PW_TYPE_INTERFACE_Node,
                                        PW_TYPE_INTERFACE_Port, PW_TYPE_INTERFACE_Link};
    (void)permissions, (void)version;
    struct graph *graph = context;
    for (enum object_kind kind = KIND_DEVICE; properties && kind <= KIND_LINK; kind++) {
        if (!spa_streq(type, TYPES[kind]))
            continue;
        struct object *object = allocate(1, sizeof *object);
        *object = (struct object){.graph = graph,
                                  .kind = kind,
                                  .id = id,
                                  .properties = pw_properties_new_dict(properties),
                                  .volume = NAN};
        spa_list_append(&graph->objects, &object->link);
        if (kind == KIND_DEVICE || kind == KIND_NODE)
            bind_if_audio(object, type);
        note_change(object);
    }
}

static void forget(struct object *object)
{
    spa_list_remove(&object->link);
    if (object->proxy) {
        spa_hook_remove(&object->listener);
        pw_proxy_destroy(object->proxy);
    }
    pw_properties_free(object->properties);
    free(object);
}

static void on_global_remove(void *graph, uint32_t id)
{
    struct object *object = find(graph, id);
    if (!object)
        return;
    note_change(object);
    forget(object);
}

void graph_start(struct graph *graph, struct backend *backend, struct pw_core *core)
{
    static const struct pw_registry_events EVENTS = {
        PW_VERSION_REGISTRY_EVENTS, .global = on_global, .global_remove = on_global_remove};
    graph->backend = backend;
    spa_list_init(&graph->objects);
    graph->registry = pw_core_get_registry(core, PW_VERSION_REGISTRY, 0);
    pw_registry_add_listener(graph->registry, &graph->listener, &EVENTS, graph);
}

void graph_stop(struct graph *graph)
{
    struct object *object;
    struct object *next;
    spa_list_for_each_safe (object, next, &graph->objects, link)
        forget(object);
    spa_hook_remove(&graph->listener);
    pw_proxy_destroy((struct pw_proxy *)graph->registry);
}

/* A device that returns before its old node has gone gets a number after its name, such as .2. */
static size_t unnumbered_length(const char *name, size_t length)
{
    size_t end = length;
    while (end > 0 && name[end - 1] >= '0' && name[end - 1] <= '9')
        end--;
    return end > 0 && end < length && name[end - 1] == '.' && spa_strstartswith(name, "alsa_")
               ? end - 1
               : length;
}

const struct object *graph_port_named(const struct graph *graph, const char *name)
{
    const char *colon = strrchr(name, ':');
    const size_t node_length = colon ? unnumbered_length(name, (size_t)(colon - name)) : 0;
    const struct object *near_match = NULL;
    const struct object *port;
    spa_list_for_each (port, &graph->objects, link) {
        if (port->kind != KIND_PORT)
            continue;
        if (spa_streq(object_text(port, PW_KEY_PORT_ALIAS), name))
            near_match = port;
        if (!colon || !spa_streq(object_text(port, PW_KEY_PORT_NAME), colon + 1))
            continue;
        const char *node =
            object_text(find(graph, object_number(port, PW_KEY_NODE_ID)), PW_KEY_NODE_NAME);
        if (strlen(node) == (size_t)(colon - name) && spa_strneq(node, name, strlen(node)))
            return port;
        if (unnumbered_length(node, strlen(node)) == node_length &&
            spa_strneq(node, name, node_length))
            near_match = port;
    }
    return near_match;
}

const struct object *graph_port_of(const struct graph *graph, uint32_t node, const char *port_name)
{
    const struct object *port;
    spa_list_for_each (port, &graph->objects, link)
        if (port->kind == KIND_PORT && object_number(port, PW_KEY_NODE_ID) == node &&
            spa_streq(object_text(port, PW_KEY_PORT_NAME), port_name))
            return port;
    return NULL;
}

const struct object *graph_link_between(const struct graph *graph, uint32_t output, uint32_t input)
{
    const struct object *link;
    spa_list_for_each (link, &graph->objects, link)
        if (link->kind == KIND_LINK && object_number(link, PW_KEY_LINK_OUTPUT_PORT) == output &&
            object_number(link, PW_KEY_LINK_INPUT_PORT) == input)
            return link;
    return NULL;
}

/* The node's, or else its device's. */
static const char *inherited(const struct object *node, const struct object *device,
                             const char *key)
{
    return object_text(object_text(node, key)[0] ? node : device, key);
}

struct peer graph_describe(const struct graph *graph, const struct object *port)
{
    const struct object *node = find(graph, object_number(port, PW_KEY_NODE_ID));
    const struct object *device = find(graph, object_number(node, PW_KEY_DEVICE_ID));
    const char *node_name = object_text(node, PW_KEY_NODE_NAME);
    const char *bus = inherited(node, device, PW_KEY_DEVICE_BUS);
    const char *form = inherited(node, device, PW_KEY_DEVICE_FORM_FACTOR);
    const char *class = object_text(node, PW_KEY_MEDIA_CLASS);
    struct peer peer = {.direction = port_direction(port),
                        .is_usb = spa_streq(bus, "usb") || strstr(node_name, ".usb-"),
                        .is_bluetooth =
                            spa_streq(bus, "bluetooth") || spa_strstartswith(node_name, "bluez") ||
                            spa_strstartswith(inherited(node, device, PW_KEY_DEVICE_API), "bluez"),
                        .is_headset = spa_strstartswith(form, "head"),
                        .volume = node ? node->volume : NAN};
    peer.is_device =
        !object_text(node, OFFER_KEY)[0] &&
        (spa_streq(class, "Audio/Duplex") ||
         spa_strstartswith(class, peer.direction == INPUT ? "Audio/Sink" : "Audio/Source"));
    text_format(peer.name, sizeof peer.name, "%s:%s", node_name,
                object_text(port, PW_KEY_PORT_NAME));
    const char *device_name = object_text(device, PW_KEY_DEVICE_NAME);
    const char *description = device ? object_text(device, PW_KEY_DEVICE_DESCRIPTION)
                                     : object_text(node, PW_KEY_NODE_DESCRIPTION);
    const char *clock = object_text(node, "clock.name");
    text_format(peer.description, sizeof peer.description, "%s",
                description[0] ? description : node_name);
    text_format(peer.device, sizeof peer.device, "%s",
                device_name[0] ? device_name : peer.description);
    text_format(peer.clock, sizeof peer.clock, "%s", clock[0] ? clock : device_name);
    return peer;
}
