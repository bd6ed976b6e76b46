import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { PROGRAMS } from '#task-file';
import { STATE_DIR_VARIABLE } from '../core/device/folders.ts';
import { replaceFile } from '../node/replace-file.ts';
import { isDevicesOwn, LAUNCHER_HEAD, LAUNCHER_MARK } from './launcher-mark.ts';
import { PACKED, type PackedScript } from './packed.ts';

export const COMMAND_NAMES: readonly string[] = [...PROGRAMS.map(({ name }) => name), 'curl'];

const SCRIPTS_FOLDER = '.camfleet-edge';

const FIND_CURL = `set -f
IFS=:
for folder in $PATH; do
  [ -f "$folder/curl" ] && [ -x "$folder/curl" ] || continue
  { read -r mark; read -r mark; } 2>/dev/null <"$folder/curl"
  [ "$mark" = '${LAUNCHER_MARK}' ] || exec "$folder/curl" "$@"
done
echo "curl: This device has no curl. Install it, or use httpclient." >&2
exit 127`;

export function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

function scriptOf(name: string): PackedScript {
  const script = PACKED[name] ?? PACKED.relay;
  if (!script) throw new Error('this program was built without its commands');
  return script;
}

function launcherText(name: string, scripts: string, stateDir: string | undefined): string {
  if (name === 'curl') return `${LAUNCHER_HEAD}\n${FIND_CURL}\n`;
  const variable = STATE_DIR_VARIABLE;
  const lines = [
    LAUNCHER_HEAD,
    ...(stateDir ? [`[ -n "$${variable}" ] || export ${variable}=${shellQuoted(stateDir)}`] : []),
    `node=${shellQuoted(process.execPath)}`,
    '[ -x "$node" ] || node=node',
    `exec "$node" ${shellQuoted(join(scripts, scriptOf(name).fileName))} ${name} "$@"`,
  ];
  return `${lines.join('\n')}\n`;
}

/**
 * Makes the folder, which is absolute, hold the launchers of these commands and of no others. What is up to
 * date is not written again. Returns the names that it left to a program of the device's own.
 */
export function writeLaunchers(folder: string, names: readonly string[], stateDir?: string): string[] {
  const scripts = join(folder, SCRIPTS_FOLDER);
  mkdirSync(scripts, { recursive: true });
  const taken = COMMAND_NAMES.filter(
    (name) => isDevicesOwn(join(folder, name)) && !isEmpty(join(folder, name)),
  );
  const free = COMMAND_NAMES.filter((name) => !taken.includes(name));
  const needed = new Set(names.filter((name) => name !== 'curl').map(scriptOf));

  for (const { fileName, size, deflatedBase64 } of needed) {
    if (statSync(join(scripts, fileName), { throwIfNoEntry: false })?.size === size) continue;
    replaceFile(join(scripts, fileName), inflateRawSync(Buffer.from(deflatedBase64, 'base64')), 0o644);
  }
  for (const name of free) {
    const path = join(folder, name);
    if (names.includes(name)) replaceFile(path, Buffer.from(launcherText(name, scripts, stateDir)), 0o755);
    else rmSync(path, { force: true });
  }
  for (const old of readdirSync(scripts)) {
    if (![...needed].some(({ fileName }) => fileName === old)) rmSync(join(scripts, old), { force: true });
  }
  return taken.filter((name) => names.includes(name));
}

/** As a power cut can leave a file that had just been written. */
function isEmpty(path: string): boolean {
  return statSync(path).size === 0;
}
