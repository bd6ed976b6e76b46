// Child processes, signals and the clock.
#include <fcntl.h>
#include <pwd.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <time.h>
#include "host.h"

static JSValue pair(JSContext *ctx, int first, int second) {
  JSValue result = JS_NewArray(ctx);
  JS_SetPropertyUint32(ctx, result, 0, JS_NewInt32(ctx, first));
  JS_SetPropertyUint32(ctx, result, 1, JS_NewInt32(ctx, second));
  return result;
}

/** Points into `count` strings that each end with a NUL, and moves `next` past them. */
static void split(char **list, int count, char **next) {
  for (int index = 0; index < count; index++) *next += strlen(list[index] = *next) + 1;
  list[count] = NULL;
}

static int start(pid_t *pid, char **words, char **variables, int output) {
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  sigset_t none, all;
  sigemptyset(&none);
  sigfillset(&all);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  posix_spawn_file_actions_init(&actions);
  int fault = posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  if (!fault) fault = posix_spawn_file_actions_adddup2(&actions, output, 1);
  if (!fault) fault = posix_spawn_file_actions_adddup2(&actions, output, 2);
  if (!fault) fault = posix_spawn_file_actions_addchdir_np(&actions, "/");
  if (!fault) fault = posix_spawnp(pid, words[0], &actions, &attributes, words, variables);
  posix_spawn_file_actions_destroy(&actions);
  return fault;
}

NATIVE(spawn_process) {
  size_t length;
  char *next = (char *)bytes_of(ctx, argv[0], &length);
  if (!next) return JS_EXCEPTION;
  int word_count = int_of(ctx, argv[1]), variable_count = int_of(ctx, argv[2]), ends = 0, output[2];
  for (size_t index = 0; index < length; index++) ends += next[index] == 0;
  errno = EINVAL;
  if (word_count < 1 || variable_count < 0 || ends != word_count + variable_count) return throw_errno(ctx);
  char *words[word_count + 1], *variables[variable_count + 1];
  split(words, word_count, &next);
  split(variables, variable_count, &next);

  if (pipe2(output, O_CLOEXEC) < 0) return throw_errno(ctx);
  fcntl(output[0], F_SETFL, O_NONBLOCK);
  pid_t pid;
  int fault = start(&pid, words, variables, output[1]);
  close(output[1]);
  if (!fault) return pair(ctx, pid, output[0]);
  close(output[0]);
  errno = fault;
  return throw_errno(ctx);
}

NATIVE(reap) {
  int status;
  pid_t pid = waitpid(-1, &status, WNOHANG);
  return pid > 0 ? pair(ctx, pid, WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status)) : JS_NULL;
}

NATIVE(send_signal) { return JS_NewBool(ctx, kill(int_of(ctx, argv[0]), int_of(ctx, argv[1])) == 0); }

static int signal_pipe[2];

static void note_signal(int number) {
  int saved = errno;
  write(signal_pipe[1], &(uint8_t){number}, 1);
  errno = saved;
}

NATIVE(catch_signals) {
  static const int caught[] = {SIGCHLD, SIGTERM, SIGINT, SIGHUP};
  if (pipe2(signal_pipe, O_CLOEXEC | O_NONBLOCK) < 0) return throw_errno(ctx);
  struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART | SA_NOCLDSTOP};
  for (size_t index = 0; index < COUNT(caught); index++) sigaction(caught[index], &action, NULL);
  // Whoever started us may have left them blocked.
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  return JS_NewInt32(ctx, signal_pipe[0]);
}

NATIVE(exit_now) { _exit(int_of(ctx, argv[0])); }

NATIVE(home_folder) {
  struct passwd *user = getpwuid(getuid());
  return JS_NewString(ctx, user ? user->pw_dir : "/");
}

NATIVE(mono_ms) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return JS_NewFloat64(ctx, now.tv_sec * 1e3 + now.tv_nsec / 1e6);
}

NATIVE(use_zone) {
  char zone[256];
  return checked(ctx, copy_text(ctx, argv[0], zone, sizeof zone) ? setenv("TZ", zone, 1) : -1);
}

NATIVE(utc_offset) {
  int64_t seconds = 0;
  JS_ToInt64(ctx, &seconds, argv[0]);
  struct tm local;
  return JS_NewInt32(ctx, localtime_r(&(time_t){seconds}, &local) ? local.tm_gmtoff : 0);
}

const Native process_natives[] = {
    {"spawn", 3, spawn_process}, {"reap", 0, reap},        {"kill", 2, send_signal}, {"catchSignals", 0, catch_signals},
    {"exit", 1, exit_now},       {"home", 0, home_folder}, {"monoMs", 0, mono_ms},   {"useZone", 1, use_zone},
    {"utcOffsetSeconds", 1, utc_offset}, {0},
};
