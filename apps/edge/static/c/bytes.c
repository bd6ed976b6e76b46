// Work on every byte of a text or file, which is too slow in the interpreter.
#include "bearssl.h"
#include "host.h"

NATIVE(encode_text) {
  size_t length;
  const char *text = JS_ToCStringLen(ctx, &length, argv[0]);
  if (!text) return JS_EXCEPTION;
  JSValue buffer = JS_NewArrayBufferCopy(ctx, (const uint8_t *)text, length);
  JS_FreeCString(ctx, text);
  uint8_t *bytes = JS_IsException(buffer) ? NULL : JS_GetArrayBuffer(ctx, &length, buffer);
  // QuickJS encodes half a surrogate pair as if it were a character, which is not UTF-8.
  for (size_t index = 0; bytes && index + 2 < length; index++) {
    if (bytes[index] == 0xed && bytes[index + 1] >= 0xa0) memcpy(bytes + index, "\xef\xbf\xbd", 3);
  }
  return buffer;
}

NATIVE(decode_text) {
  size_t length;
  uint8_t *bytes = bytes_of(ctx, argv[0], &length);
  return bytes ? JS_NewStringLen(ctx, (char *)bytes, length) : JS_EXCEPTION;
}

NATIVE(hash_bytes) {
  static const br_hash_class *const kinds[] = {&br_md5_vtable, &br_sha1_vtable, &br_sha256_vtable};
  const br_hash_class *kind = kinds[(unsigned)int_of(ctx, argv[0]) % COUNT(kinds)];
  size_t length;
  uint8_t *bytes = bytes_of(ctx, argv[1], &length), digest[br_sha256_SIZE];
  if (!bytes) return JS_EXCEPTION;
  br_hash_compat_context state;
  kind->init(&state.vtable);
  kind->update(&state.vtable, bytes, length);
  kind->out(&state.vtable, digest);
  return JS_NewArrayBufferCopy(ctx, digest, (kind->desc >> BR_HASHDESC_OUT_OFF) & BR_HASHDESC_OUT_MASK);
}

const Native byte_natives[] = {{"encode", 1, encode_text}, {"decode", 1, decode_text}, {"hash", 2, hash_bytes}, {0}};
