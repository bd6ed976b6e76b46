// Arguments from scripts, and failures for them.
#include "host.h"

#define CODE(name) {name, #name}
static const struct {
  int number;
  const char *name;
} codes[] = {CODE(ENOENT), CODE(EACCES), CODE(EEXIST),     CODE(ENOEXEC),     CODE(ENOTDIR),
             CODE(EAGAIN), CODE(EINTR),  CODE(EADDRINUSE), CODE(ECONNREFUSED)};

JSValue throw_errno(JSContext *ctx) {
  int number = errno;
  char message[128] = "";
  strncat(message, strerror(number), sizeof message - 1);
  if (message[0] >= 'A' && message[0] <= 'Z' && message[1] >= 'a') message[0] += 'a' - 'A';
  JSValue error = JS_NewError(ctx);
  JS_SetPropertyStr(ctx, error, "message", JS_NewString(ctx, message));
  for (size_t index = 0; index < COUNT(codes); index++) {
    if (codes[index].number == number) JS_SetPropertyStr(ctx, error, "code", JS_NewString(ctx, codes[index].name));
  }
  return JS_Throw(ctx, error);
}

JSValue checked(JSContext *ctx, int64_t result) {
  return result < 0 ? throw_errno(ctx) : JS_NewInt64(ctx, result);
}

int int_of(JSContext *ctx, JSValueConst value) {
  int32_t number = 0;
  JS_ToInt32(ctx, &number, value);
  return number;
}

int length_of(JSContext *ctx, JSValueConst array) {
  return int_of(ctx, JS_GetPropertyStr(ctx, array, "length"));
}

int copy_text(JSContext *ctx, JSValueConst value, char *text, size_t size) {
  size_t length;
  const char *source = JS_ToCStringLen(ctx, &length, value);
  int fault = !source ? ENOMEM : length >= size ? ENAMETOOLONG : strlen(source) != length ? EINVAL : 0;
  if (!fault) memcpy(text, source, length + 1);
  JS_FreeCString(ctx, source);
  errno = fault;
  return !fault;
}

uint8_t *bytes_of(JSContext *ctx, JSValueConst value, size_t *length) {
  size_t offset, whole;
  JSValue buffer = JS_GetTypedArrayBuffer(ctx, value, &offset, length, NULL);
  if (JS_IsException(buffer)) return NULL;
  uint8_t *start = JS_GetArrayBuffer(ctx, &whole, buffer);
  JS_FreeValue(ctx, buffer);
  return start ? start + offset : NULL;
}
