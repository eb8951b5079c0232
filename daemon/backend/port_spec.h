#pragma once

enum direction { INPUT, OUTPUT };

/* One mono port of a client. */
struct port_spec {
    const char *name;
    enum direction direction;
};
