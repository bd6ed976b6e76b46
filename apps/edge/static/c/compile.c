// A tool of the build: `compile SCRIPT BYTECODE`. The bytecode suits every little-endian target.
#include <stdio.h>
#include <stdlib.h>
#include "quickjs.h"

int main(int argc, char **argv) {
  FILE *input = argc == 3 ? fopen(argv[1], "rb") : NULL;
  if (!input || fseek(input, 0, SEEK_END) != 0) return 2;
  size_t length = ftell(input);
  char *source = calloc(length + 1, 1);
  rewind(input);
  if (!source || fread(source, 1, length, input) != length) return 2;

  JSRuntime *runtime = JS_NewRuntime();
  JS_SetMaxStackSize(runtime, 4 * 1024 * 1024);
  JSContext *ctx = JS_NewContext(runtime);
  int flags = JS_EVAL_TYPE_GLOBAL | JS_EVAL_FLAG_COMPILE_ONLY;
#ifdef JS_EVAL_FLAG_STRIP
  flags |= JS_EVAL_FLAG_STRIP;
#else
  JS_SetStripInfo(runtime, JS_STRIP_DEBUG);
#endif
  JSValue program = JS_Eval(ctx, source, length, argv[1], flags);
  uint8_t *bytecode = JS_IsException(program) ? NULL : JS_WriteObject(ctx, &length, program, JS_WRITE_OBJ_BYTECODE);
  if (!bytecode) {
    JSValue error = JS_GetException(ctx);
    fprintf(stderr, "%s\n%s", JS_ToCString(ctx, error), JS_ToCString(ctx, JS_GetPropertyStr(ctx, error, "stack")));
    return 1;
  }
  FILE *output = fopen(argv[2], "wb");
  return output && fwrite(bytecode, 1, length, output) == length && fclose(output) == 0 ? 0 : 2;
}
