/* A client on an audio server. Call these on one thread; the server calls `process` on the audio
 * thread. No back end ever starts a server, or links a device unasked. */
#pragma once

#include "daemon/backend/cycle.h"
#include "daemon/backend/volumes.h"
#include "daemon/base/report.h"

enum { CLIENT_NAME_MAX_BYTES = 60, PORT_NAME_BYTES = 384, DEVICE_TEXT_BYTES = 192 };

struct backend_state {
    bool alive; /* once false, only close() is of use */
    /* On PipeWire these two are a guess until a cycle has run. */
    double rate_hz;
    size_t period_frames;
    uint32_t cycles, xruns;
    uint32_t port_changes; /* counts ports that came or went, anywhere on the server */
};

/* Another client's port. Texts are empty where the server does not say. */
struct peer {
    char name[PORT_NAME_BYTES];
    enum direction direction;
    bool is_device; /* as against a program's stream or a sink's monitor */
    bool is_usb, is_bluetooth, is_headset;
    char device[DEVICE_TEXT_BYTES]; /* the same for a device's capture and playback */
    char description[DEVICE_TEXT_BYTES];
    char clock[DEVICE_TEXT_BYTES];
    double volume; /* as a gain, or NAN */
};

typedef void peer_visitor(void *context, const struct peer *peer);

/* The first member of each back end's own struct. */
struct backend {
    const struct backend_type *type;
    struct cycle cycle;
    atomic_bool dead;
    atomic_uint xruns, port_changes;
};

/* Ports go by their index in the spec, and peers by their full name. */
struct backend_type {
    const char *name;
    /* The client runs at once, but plays silence until cycle_resume(). */
    struct backend *(*open)(const struct client_spec *spec, struct report *report);
    void (*close)(struct backend *backend);
    bool (*is_linked)(struct backend *backend, size_t port, const char *peer);
    bool (*link)(struct backend *backend, size_t port, const char *peer, struct report *report);
    void (*unlink)(struct backend *backend, size_t port, const char *peer);
    /* With a name, only the port that link() would take for it. */
    void (*visit_peers)(struct backend *backend, const char *name, peer_visitor *visit,
                        void *context);
    /* 0 withdraws the request. NULL where the period is the server's affair. */
    void (*request_period)(struct backend *backend, size_t frames);
    /* Stops the cycles. NULL where that would take away the links that the user made. */
    void (*rest)(struct backend *backend, bool rests);
};

extern const struct backend_type jack_backend, pipewire_backend;

/* By the word after --backend. The type is NULL for auto. */
bool backend_find(const char *name, const struct backend_type **type, struct report *report);

/* With no type, it takes PipeWire where that runs, and else JACK. */
struct backend *backend_open(const struct backend_type *type, const struct client_spec *spec,
                             struct report *report);

/* Takes NULL too. */
void backend_close(struct backend *backend);

/* True if a library has hung, so that only a new process can join its server. */
bool backend_needs_new_process(void);

struct backend_state backend_state(const struct backend *backend);

/* False if there is no such port. */
bool backend_find_peer(struct backend *backend, const char *name, struct peer *peer);

/* Of the devices with these ports. A name may be NULL or empty. */
struct volumes backend_volumes(struct backend *backend, const char *mic, const char *out);

/* For commands: asks for that period, and waits a while for the server to run at it. */
struct backend_state backend_settle(struct backend *backend, size_t period_frames);

/* The name also names the control socket, so it has no slash. */
bool client_name_check(const char *name, struct report *report);

/* For back ends, on any thread but the audio thread: the state has changed. */
void backend_wake(const struct backend *backend);

/* For back ends: reports a peer that is missing or points the same way. */
bool link_is_possible(const struct port_spec *own, const char *peer, bool exists,
                      enum direction direction, struct report *report);
