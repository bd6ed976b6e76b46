// What the parts of the C host share. The functions that they give to scripts are typed in host/native.ts.
#pragma once
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include "quickjs.h"

#define NATIVE(name) static JSValue name(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv)
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
  const char *name;
  /** QuickJS pads a shorter call to this many arguments. */
  int arguments;
  JSCFunction *call;
} Native;

/** Each list ends with an empty entry. */
extern const Native file_natives[], socket_natives[], process_natives[], background_natives[], byte_natives[],
    tls_natives[];

/** Throws `errno` as an Error with a `code` such as `ENOENT`. */
JSValue throw_errno(JSContext *ctx);
/** The result of a system call as a number, or its failure thrown. */
JSValue checked(JSContext *ctx, int64_t result);
int int_of(JSContext *ctx, JSValueConst value);
int length_of(JSContext *ctx, JSValueConst array);
/** Copies a string. False, with `errno` set, if it does not fit or holds a NUL. */
int copy_text(JSContext *ctx, JSValueConst value, char *text, size_t size);
/** The content of a Uint8Array, valid during the call. NULL after it has thrown. */
uint8_t *bytes_of(JSContext *ctx, JSValueConst value, size_t *length);
