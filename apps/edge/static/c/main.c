// Starts QuickJS on the bytecode that is linked in, and turns the event loop until the script exits.
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include "host.h"

extern const uint8_t main_program[], main_program_end[], signal_program[], signal_program_end[];
extern char **environ;

static JSValue string_list(JSContext *ctx, char **strings) {
  JSValue list = JS_NewArray(ctx);
  for (uint32_t index = 0; strings[index]; index++) {
    JS_SetPropertyUint32(ctx, list, index, JS_NewString(ctx, strings[index]));
  }
  return list;
}

static JSValue or_die(JSContext *ctx, JSValue result) {
  if (!JS_IsException(result)) return result;
  JSValue error = JS_GetException(ctx);
  const char *message = JS_ToCString(ctx, error);
  const char *stack = JS_IsObject(error) ? JS_ToCString(ctx, JS_GetPropertyStr(ctx, error, "stack")) : NULL;
  fprintf(stderr, "error: %s\n%s", message ? message : "out of memory", stack ? stack : "");
  exit(1);
}

/** Without the intrinsic for eval: `eval` and `Function` throw, and the linker leaves the compiler out. */
static JSContext *context_without_compiler(JSRuntime *runtime) {
  JSContext *ctx = JS_NewContextRaw(runtime);
  JS_AddIntrinsicBaseObjects(ctx);
  JS_AddIntrinsicDate(ctx);
  JS_AddIntrinsicStringNormalize(ctx);
  JS_AddIntrinsicRegExp(ctx);
  JS_AddIntrinsicJSON(ctx);
  JS_AddIntrinsicProxy(ctx);
  JS_AddIntrinsicMapSet(ctx);
  JS_AddIntrinsicTypedArrays(ctx);
  JS_AddIntrinsicPromise(ctx);
  return ctx;
}

static JSValue native_object(JSContext *ctx, char **argv) {
  const Native *lists[] = {file_natives,       socket_natives, process_natives,
                           background_natives, byte_natives,   tls_natives};
  JSValue native = JS_NewObject(ctx);
  for (size_t index = 0; index < COUNT(lists); index++) {
    for (const Native *each = lists[index]; each->name; each++) {
      JS_SetPropertyStr(ctx, native, each->name, JS_NewCFunction(ctx, each->call, each->name, each->arguments));
    }
  }
  JS_SetPropertyStr(ctx, native, "args", string_list(ctx, argv + 1));
  JS_SetPropertyStr(ctx, native, "environment", string_list(ctx, environ));
  JS_SetPropertyStr(ctx, native, "uid", JS_NewUint32(ctx, getuid()));
  JS_SetPropertyStr(ctx, JS_GetGlobalObject(ctx), "camfleetNative", JS_DupValue(ctx, native));
  return native;
}

int main(int argc, char **argv) {
  // Firmware may start us with these closed, and the log would then be printed into the next file opened.
  for (int fd = 0; fd < 3; fd++) {
    if (fcntl(fd, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
  signal(SIGPIPE, SIG_IGN);

  JSRuntime *runtime = JS_NewRuntime();
  JS_SetMaxStackSize(runtime, 1024 * 1024);
  JSContext *ctx = context_without_compiler(runtime);
  JSValue native = native_object(ctx, argv);

  // `signal` has a small program of its own, because firmware starts it for every input.
  int is_signal = argc > 1 && strcmp(argv[1], "signal") == 0;
  const uint8_t *start = is_signal ? signal_program : main_program;
  const uint8_t *end = is_signal ? signal_program_end : main_program_end;
  or_die(ctx, JS_EvalFunction(ctx, or_die(ctx, JS_ReadObject(ctx, start, end - start, JS_READ_OBJ_BYTECODE))));

  JSValue turn = JS_GetPropertyStr(ctx, native, "turn");
  for (;;) {
    JSContext *job_ctx;
    int ran;
    while ((ran = JS_ExecutePendingJob(runtime, &job_ctx)) > 0) continue;
    if (ran < 0) or_die(job_ctx, JS_EXCEPTION);
    JS_FreeValue(ctx, or_die(ctx, JS_Call(ctx, turn, JS_UNDEFINED, 0, NULL)));
  }
}
