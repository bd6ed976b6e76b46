import { decodeText } from '#task-file';
import { reasonOf } from '../log.ts';
import { absolutePath, resolvePath } from './paths.ts';
import type { Shell } from './system.ts';

/** The content of the config file, not yet checked. */
export function readConfigJson(shell: Shell, path: string): unknown {
  const text = readText(shell, path);
  try {
    return JSON.parse(text);
  } catch (error) {
    const line = faultyLine(text, error);
    const fault = text.trim() === '' ? 'is empty' : `is not valid JSON${line ? ` (line ${line})` : ''}`;
    throw new Error(`The config file ${path} ${fault}. "camfleet cameras agent-config NAME" prints one.`, {
      cause: error,
    });
  }
}

/** A folder in the config file counts from the file's own folder. */
export function folderInConfig(shell: Shell, configPath: string, folder: string): string {
  return resolvePath(`${absolutePath(shell.files, configPath)}/..`, folder);
}

function readText(shell: Shell, path: string): string {
  try {
    const { text, encoding } = decodeText(shell.files.read(path));
    if (!encoding.startsWith('utf-')) {
      shell.warn(
        `warning: ${path} is not UTF-8, and was read as ${encoding}. Save it as UTF-8 to be sure.\n`,
      );
    }
    return text;
  } catch (error) {
    throw new Error(`Cannot read the config file ${path}: ${reasonOf(error)}.`, { cause: error });
  }
}

/** The parser's own message may quote the file, password and all. V8 gives a position, QuickJS a line. */
function faultyLine(text: string, error: unknown): number | undefined {
  const [, position] = / at position (\d+)/.exec(reasonOf(error)) ?? [];
  if (position) return text.slice(0, Number(position)).split('\n').length;
  return (error as { lineNumber?: number }).lineNumber;
}
