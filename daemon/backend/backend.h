/* A client on an audio server. Call these on one thread; the server calls `process` on the audio
 * thread. No back end ever starts a server, or links a port unasked. */
#pragma once

#include <stdint.h>

#include "daemon/backend/port_spec.h"
#include "daemon/base/report.h"

enum { BACKEND_MAX_PORTS = 32, CLIENT_NAME_MAX_BYTES = 60 };

/* Must outlive the back end. */
struct client_spec {
    const char *name;
    const struct port_spec *ports;
    size_t port_count;
    void (*process)(void *context, float *const buffers[], size_t frames);
    void *context;
    int wake_fd; /* an eventfd, signalled when the state has changed, or -1 */
};

struct backend_state {
    bool alive; /* once false, only close() is of use */
    double rate_hz;
    size_t period_frames;
    uint64_t xruns;
    uint64_t port_changes; /* counts ports that came or went, anywhere on the server */
};

/* The first member of each back end's own struct. */
struct backend {
    const struct backend_type *type;
};

/* Ports go by their index in the spec, and peers by their full name. */
struct backend_type {
    const char *name;
    struct backend *(*open)(const struct client_spec *spec, struct report *report);
    bool (*start)(struct backend *backend, struct report *report);
    void (*close)(struct backend *backend);
    struct backend_state (*state)(struct backend *backend);
    bool (*is_linked)(struct backend *backend, size_t port, const char *peer);
    bool (*link)(struct backend *backend, size_t port, const char *peer, struct report *report);
    void (*unlink)(struct backend *backend, size_t port, const char *peer);
};

extern const struct backend_type jack_backend;

/* By the word after --backend. */
const struct backend_type *backend_find(const char *name, struct report *report);

/* The name also names the control socket, so it has no slash. */
bool client_name_check(const char *name, struct report *report);
