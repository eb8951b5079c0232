#include "daemon/osc/endpoint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/core/units.h"

/* Rides out a burst while the control thread is saving a file. */
enum { RECEIVE_BUFFER_BYTES = 1 << 20 };

bool endpoint_open(struct endpoint *endpoint, const union address *address, struct report *report)
{
    const int fd = socket(address->any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    union address own = {0};
    socklen_t size = sizeof own;
    if (fd < 0 || bind(fd, &address->any, address_size(address)) != 0 ||
        getsockname(fd, &own.any, &size) != 0) {
        report_add(report, "cannot listen for OSC on %s: %s; choose another port",
                   address_format(address).text, strerror(errno));
        if (fd >= 0)
            close(fd);
        return false;
    }
    const bool is_v6 = own.any.sa_family == AF_INET6;
    setsockopt(fd, is_v6 ? SOL_IPV6 : SOL_IP, is_v6 ? IPV6_RECVERR : IP_RECVERR, &(int){1},
               sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){RECEIVE_BUFFER_BYTES}, sizeof(int));
    *endpoint = (struct endpoint){.fd = fd, .own = own, .reply_port = endpoint->reply_port};
    return true;
}

static size_t find_listener(const struct endpoint *endpoint, const union address *address)
{
    size_t i = 0;
    while (i < endpoint->listener_count && !address_equal(&endpoint->listeners[i].address, address))
        i++;
    return i;
}

/* Each run of oscsend has a new port, and those would crowd out the real controllers. */
static void forget_closed_ports(struct endpoint *endpoint)
{
    union address closed = {0};
    struct msghdr bounce = {.msg_name = &closed, .msg_namelen = sizeof closed};
    while (recvmsg(endpoint->fd, &bounce, MSG_ERRQUEUE) >= 0) {
        const size_t i = find_listener(endpoint, &closed);
        if (i < endpoint->listener_count && !endpoint->listeners[i].lasting)
            memmove(&endpoint->listeners[i], &endpoint->listeners[i + 1],
                    (--endpoint->listener_count - i) * sizeof(struct listener));
    }
}

ssize_t endpoint_receive(struct endpoint *endpoint, char *bytes, size_t room, union address *from)
{
    forget_closed_ports(endpoint);
    socklen_t size = sizeof *from;
    return recvfrom(endpoint->fd, bytes, room, 0, &from->any, &size);
}

/* The sender, and its reply port if that is another one. Never ourselves. */
static size_t listeners_of(const struct endpoint *endpoint, const union address *sender,
                           struct listener both[2])
{
    const union address reply = address_with_port(*sender, endpoint->reply_port);
    both[0] = (struct listener){*sender, false};
    both[1] = (struct listener){reply, true};
    return endpoint->reply_port && !address_equal(&reply, sender) &&
                   !address_equal(&reply, &endpoint->own)
               ? 2
               : 1;
}

void endpoint_remember(struct endpoint *endpoint, const union address *sender)
{
    struct listener both[2];
    const size_t count = listeners_of(endpoint, sender, both);
    for (size_t i = 0; i < count; i++) {
        const size_t at = smaller(find_listener(endpoint, &both[i].address), MAX_LISTENERS - 1);
        endpoint->listener_count = larger(endpoint->listener_count, at + 1);
        memmove(&endpoint->listeners[1], &endpoint->listeners[0], at * sizeof(struct listener));
        endpoint->listeners[0] = both[i];
    }
}

static bool send_bytes(int fd, const void *bytes, size_t size, const union address *to)
{
    return sendto(fd, bytes, size, 0, &to->any, address_size(to)) >= 0;
}

void endpoint_send(struct endpoint *endpoint, const union address *to, const char *address,
                   lo_message message)
{
    struct listener both[2];
    const struct listener *listeners = to ? both : endpoint->listeners;
    const size_t count = to ? listeners_of(endpoint, to, both) : endpoint->listener_count;
    size_t size = 0;
    void *bytes = lo_message_serialise(message, address, NULL, &size);
    /* A bounce from one port fails the next send, whoever that is for. */
    for (size_t i = 0; bytes && i < count; i++)
        if (!send_bytes(endpoint->fd, bytes, size, &listeners[i].address))
            send_bytes(endpoint->fd, bytes, size, &listeners[i].address);
    free(bytes);
    lo_message_free(message);
}
