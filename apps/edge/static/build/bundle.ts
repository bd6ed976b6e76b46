import { join } from 'node:path';
import { rolldown, type Plugin } from 'rolldown';
import { packagesOf } from '../../../../.ci/notices.ts';
import { PROJECT, STATIC } from './cache.ts';

export interface Bundle {
  code: string;
  /** The folders of the npm packages inside. */
  packages: string[];
}

/** Parts of `mqtt` and its dependencies that an MQTT 3.1.1 client on a device never reaches. */
const LEFT_OUT = [
  /^(worker-timers|string_decoder\/)$/,
  /\/topic-alias-send$/,
  /\/streams\/(operators|compose|pipeline|promises)(\.js)?$|^\.\/stream\/promises$/,
];

const INLINE: Record<string, string> = {
  debug: 'const quiet = () => undefined; module.exports = () => quiet;',
  'abort-controller': 'module.exports = { AbortController: class {}, AbortSignal: class {} };',
  'process/': 'module.exports = globalThis.process;',
  // The package wraps the list in a stream, which the MQTT parser does not use.
  bl: 'const List = require("bl/BufferList.js"); module.exports = () => new List();',
};
const EMPTY =
  'module.exports = { pipeline() {}, streamReturningOperators: {}, promiseReturningOperators: {} };';
const MARK = join(PROJECT, 'node_modules/.stand-in-');

const standIns: Plugin = {
  name: 'stand-ins',
  resolveId(id, importer) {
    if (!importer?.includes('/node_modules/')) return null;
    if (id in INLINE) return `${MARK}${encodeURIComponent(id)}.cjs`;
    if (LEFT_OUT.some((pattern) => pattern.test(id))) return `${MARK}empty.cjs`;
    return null;
  },
  load: (id) =>
    id.startsWith(MARK) ? (INLINE[decodeURIComponent(id.slice(MARK.length, -4))] ?? EMPTY) : null,
};

const PORTABLE_UNICODE = join(PROJECT, 'libs/task-file/text/unicode.ts');
const NATIVE_UNICODE = join(STATIC, 'host/unicode.ts');

/** Every log record is encoded as UTF-8, which the C host does far faster than the interpreter. */
const nativeUnicode: Plugin = {
  name: 'native-unicode',
  resolveId: (id, importer) =>
    importer && importer !== NATIVE_UNICODE && join(importer, '..', id) === PORTABLE_UNICODE
      ? NATIVE_UNICODE
      : null,
};

const KEEPS_LENGTH = 'if (num < 16384) varByteIntCache[num] = buffer';

/** `mqtt-packet` keeps a Buffer for each packet length that it has sent: over months, 4 MiB. No option ends that. */
const noLengthCache: Plugin = {
  name: 'no-length-cache',
  transform(code, id) {
    if (!id.endsWith('/mqtt-packet/writeToStream.js')) return null;
    if (!code.includes(KEEPS_LENGTH))
      this.error('mqtt-packet has changed: see if it still caches packet lengths.');
    return code.replace(KEEPS_LENGTH, '');
  },
};

/** One ES2020 script, with no import left. */
export async function bundle(entry: string): Promise<Bundle> {
  const build = await rolldown({
    input: join(STATIC, entry),
    cwd: PROJECT,
    platform: 'browser',
    plugins: [standIns, nativeUnicode, noLengthCache],
    transform: { target: 'es2020' },
    onLog(level, { code, message }, report) {
      report(code === 'UNRESOLVED_IMPORT' ? 'error' : level, message);
    },
  });
  const { output } = await build.generate({ format: 'iife', strict: true, minify: true });
  const ids = Object.entries(output[0].modules).flatMap(([id, { renderedLength }]) =>
    renderedLength > 0 ? id : [],
  );
  return { code: output[0].code, packages: packagesOf(ids) };
}
