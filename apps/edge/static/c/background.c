// The two calls that can take seconds, each on a thread of its own. The script gets a pipe, which holds the
// answer and ends when the work is done.
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <pthread.h>
#include <stdio.h>
#include "host.h"

typedef struct {
  void (*work)(const char *subject, int answer);
  int answer;
  char subject[PATH_MAX];
} Job;

static void look_up(const char *name, int answer) {
  struct addrinfo *found, hints = {.ai_socktype = SOCK_STREAM};
  int fault = getaddrinfo(name, NULL, &hints, &found);
  if (fault) {
    dprintf(answer, "!%s", gai_strerror(fault));
    return;
  }
  for (struct addrinfo *each = found; each; each = each->ai_next) {
    char text[NI_MAXHOST];
    if (getnameinfo(each->ai_addr, each->ai_addrlen, text, sizeof text, NULL, 0, NI_NUMERICHOST) == 0) {
      dprintf(answer, "%s\n", text);
    }
  }
  freeaddrinfo(found);
}

static void sync_path(const char *path, int answer) {
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0 || fsync(fd) < 0) dprintf(answer, "!%s", strerror(errno));
  if (fd >= 0) close(fd);
}

static void *run(void *argument) {
  Job *job = argument;
  job->work(job->subject, job->answer);
  close(job->answer);
  free(job);
  return NULL;
}

static JSValue begin(JSContext *ctx, JSValueConst subject, void (*work)(const char *, int)) {
  int ends[2];
  Job *job = malloc(sizeof *job);
  if (!job || !copy_text(ctx, subject, job->subject, sizeof job->subject) || pipe2(ends, O_CLOEXEC) < 0) {
    JSValue thrown = throw_errno(ctx);
    free(job);
    return thrown;
  }
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  job->work = work;
  job->answer = ends[1];
  pthread_t thread;
  int fault = pthread_create(&thread, NULL, run, job);
  if (!fault) {
    pthread_detach(thread);
    return JS_NewInt32(ctx, ends[0]);
  }
  close(ends[0]);
  close(ends[1]);
  free(job);
  errno = fault;
  return throw_errno(ctx);
}

NATIVE(begin_lookup) { return begin(ctx, argv[0], look_up); }
NATIVE(begin_sync) { return begin(ctx, argv[0], sync_path); }

const Native background_natives[] = {{"beginLookup", 1, begin_lookup}, {"beginSync", 1, begin_sync}, {0}};
