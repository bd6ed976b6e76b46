// Files, folders and descriptors. Every descriptor is closed on exec.
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include "host.h"

#define PATH_ARGUMENT(name, index) \
  char name[PATH_MAX];             \
  if (!copy_text(ctx, argv[index], name, sizeof name)) return throw_errno(ctx)

NATIVE(open_file) {
  static const int ways[] = {O_RDONLY, O_WRONLY | O_CREAT | O_APPEND, O_WRONLY | O_CREAT | O_TRUNC};
  PATH_ARGUMENT(path, 0);
  int way = ways[(unsigned)int_of(ctx, argv[1]) % COUNT(ways)];
  return checked(ctx, open(path, way | O_CLOEXEC, int_of(ctx, argv[2])));
}

static JSValue transfer(JSContext *ctx, JSValueConst *argv, int writing) {
  int fd = int_of(ctx, argv[0]);
  size_t length;
  uint8_t *bytes = bytes_of(ctx, argv[1], &length);
  if (!bytes) return JS_EXCEPTION;
  ssize_t done;
  do done = writing ? write(fd, bytes, length) : read(fd, bytes, length);
  while (done < 0 && errno == EINTR);
  return done < 0 && errno == EAGAIN ? JS_NewInt32(ctx, -1) : checked(ctx, done);
}

NATIVE(read_bytes) { return transfer(ctx, argv, 0); }
NATIVE(write_bytes) { return transfer(ctx, argv, 1); }
NATIVE(close_descriptor) { return JS_NewInt32(ctx, close(int_of(ctx, argv[0]))); }

NATIVE(list_folder) {
  PATH_ARGUMENT(path, 0);
  DIR *folder = opendir(path);
  if (!folder) return throw_errno(ctx);
  JSValue names = JS_NewArray(ctx);
  uint32_t count = 0;
  for (struct dirent *entry; (entry = readdir(folder));) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    JS_SetPropertyUint32(ctx, names, count++, JS_NewString(ctx, entry->d_name));
  }
  closedir(folder);
  return names;
}

NATIVE(stat_path) {
  PATH_ARGUMENT(path, 0);
  struct stat status;
  if (stat(path, &status) < 0) return throw_errno(ctx);
  JSValue result = JS_NewObject(ctx);
  JS_SetPropertyStr(ctx, result, "isFile", JS_NewBool(ctx, S_ISREG(status.st_mode)));
  JS_SetPropertyStr(ctx, result, "isFolder", JS_NewBool(ctx, S_ISDIR(status.st_mode)));
  JS_SetPropertyStr(ctx, result, "size", JS_NewInt64(ctx, status.st_size));
  return result;
}

NATIVE(real_path) {
  PATH_ARGUMENT(path, 0);
  char real[PATH_MAX];
  return realpath(path, real) ? JS_NewString(ctx, real) : throw_errno(ctx);
}

NATIVE(make_folder) {
  PATH_ARGUMENT(path, 0);
  return checked(ctx, mkdir(path, int_of(ctx, argv[1])));
}

NATIVE(check_access) {
  PATH_ARGUMENT(path, 0);
  return checked(ctx, access(path, int_of(ctx, argv[1])));
}

NATIVE(change_mode) {
  PATH_ARGUMENT(path, 0);
  return checked(ctx, chmod(path, int_of(ctx, argv[1])));
}

NATIVE(remove_file) {
  PATH_ARGUMENT(path, 0);
  int result = unlink(path);
  return checked(ctx, result < 0 && errno == ENOENT ? 0 : result);
}

NATIVE(rename_path) {
  PATH_ARGUMENT(from, 0);
  PATH_ARGUMENT(to, 1);
  return checked(ctx, rename(from, to));
}

const Native file_natives[] = {
    {"open", 3, open_file},    {"read", 2, read_bytes},    {"write", 2, write_bytes},  {"close", 1, close_descriptor},
    {"list", 1, list_folder},  {"stat", 1, stat_path},     {"realPath", 1, real_path}, {"mkdir", 2, make_folder},
    {"access", 2, check_access}, {"chmod", 2, change_mode}, {"remove", 1, remove_file}, {"rename", 2, rename_path},
    {0},
};
