// Stream sockets that never block, and the wait for them.
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stddef.h>
#include <sys/socket.h>
#include <sys/un.h>
#include "host.h"

static const int ON = 1;

typedef struct {
  union {
    struct sockaddr any;
    struct sockaddr_un local;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
  };
  socklen_t length;
} Address;

/** Reads a numeric host and a port, or without a port a path, where `@` begins an abstract name. */
static int address_of(JSContext *ctx, JSValueConst *argv, Address *address) {
  char text[sizeof address->local.sun_path], port[8];
  memset(address, 0, sizeof *address);
  if (!copy_text(ctx, argv[0], text, sizeof text)) return 0;
  if (JS_IsUndefined(argv[1])) {
    address->local.sun_family = AF_UNIX;
    strcpy(address->local.sun_path, text);
    if (text[0] == '@') address->local.sun_path[0] = 0;
    address->length = offsetof(struct sockaddr_un, sun_path) + strlen(text);
    return 1;
  }
  struct addrinfo *found, hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  if (!copy_text(ctx, argv[1], port, sizeof port) || getaddrinfo(text, port, &hints, &found) != 0) {
    errno = EINVAL;
    return 0;
  }
  memcpy(&address->any, found->ai_addr, address->length = found->ai_addrlen);
  freeaddrinfo(found);
  return 1;
}

static JSValue open_socket(JSContext *ctx, JSValueConst *argv, int listening) {
  Address address;
  if (!address_of(ctx, argv, &address)) return throw_errno(ctx);
  int fd = socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return throw_errno(ctx);
  if (address.any.sa_family != AF_UNIX) {
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &ON, sizeof ON);
    if (listening) setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &ON, sizeof ON);
  }
  int opened = listening ? bind(fd, &address.any, address.length) == 0 && listen(fd, 511) == 0
                         : connect(fd, &address.any, address.length) == 0 || errno == EINPROGRESS;
  JSValue result = checked(ctx, opened ? fd : -1);
  if (!opened) close(fd);
  return result;
}

NATIVE(listen_on) { return open_socket(ctx, argv, 1); }
NATIVE(connect_to) { return open_socket(ctx, argv, 0); }

NATIVE(check_connected) {
  int fault = 0;
  socklen_t length = sizeof fault;
  if (getsockopt(int_of(ctx, argv[0]), SOL_SOCKET, SO_ERROR, &fault, &length) < 0) return throw_errno(ctx);
  errno = fault;
  return fault ? throw_errno(ctx) : JS_UNDEFINED;
}

NATIVE(accept_from) {
  int fd = accept4(int_of(ctx, argv[0]), NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
  return fd < 0 && errno == EAGAIN ? JS_NewInt32(ctx, -1) : checked(ctx, fd);
}

NATIVE(local_port) {
  Address address = {.length = sizeof address.v6};
  if (getsockname(int_of(ctx, argv[0]), &address.any, &address.length) < 0) return throw_errno(ctx);
  return JS_NewInt32(ctx, ntohs(address.any.sa_family == AF_INET ? address.v4.sin_port : address.v6.sin6_port));
}

NATIVE(address_bytes) {
  Address address;
  JSValueConst with_port[] = {argv[0], JS_NewInt32(ctx, 0)};
  if (!address_of(ctx, with_port, &address)) return JS_NULL;
  return address.any.sa_family == AF_INET ? JS_NewArrayBufferCopy(ctx, (uint8_t *)&address.v4.sin_addr, 4)
                                          : JS_NewArrayBufferCopy(ctx, (uint8_t *)&address.v6.sin6_addr, 16);
}

NATIVE(wait_for) {
  size_t length;
  struct pollfd *entries = (struct pollfd *)bytes_of(ctx, argv[0], &length);
  if (!entries) return JS_EXCEPTION;
  int ready = poll(entries, length / sizeof *entries, int_of(ctx, argv[1]));
  return checked(ctx, ready < 0 && errno == EINTR ? 0 : ready);
}

const Native socket_natives[] = {
    {"listen", 2, listen_on},           {"connect", 2, connect_to},     {"checkConnected", 1, check_connected},
    {"accept", 1, accept_from},         {"localPort", 1, local_port},
    {"addressBytes", 1, address_bytes}, {"poll", 2, wait_for},          {0},
};
