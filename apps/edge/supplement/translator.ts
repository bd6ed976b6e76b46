import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { findProgram, parseProgramArguments } from '#task-file';
import { shellQuoted } from '../commands/launchers.ts';
import { replaceFile } from '../node/replace-file.ts';
import { FLASH, MESSAGES, type PathMap } from './path-map.ts';

const MAX_SCRIPT_BYTES = 256 * 1024;
const MAX_SCRIPTS = 64;
const SHELL_LINE = /^#![ \t]*((?:\S*\/(?:(?:env|busybox)[ \t]+)?)(?:a|ba|da|k)?sh(?:[ \t]+-\w+)?)[ \t]*\n/;
const SOURCED = /(?:^|[\s;&|(])(?:\.|source)[ \t]+["']?$/;
const OWN_FOLDER = String.raw`\$\(dirname "?\$0"?\)`;
/** `$NAME`, `$NAME/a.sh`, `"${NAME}"/a.sh` or `$(dirname "$0")/a.sh`. */
const COMPUTED_PATH = new RegExp(String.raw`(?:\$(\w+)|\$\{(\w+)\}|${OWN_FOLDER})("?)((?:/[\w.+-]+)*)`, 'g');
const WORD_END = /^[\s;&|)]?$/;
/** The options of `sh -e script` that every shell knows. */
const CARRIED_OPTIONS = ['a', 'C', 'e', 'f', 'u', 'x'];
const PATH_VALUES = ['file', 'folder', 'source_folder', 'conffile'];

export interface TranslatorOptions {
  paths: PathMap;
  /** Where the copies go. A shell must be able to read it without quotes. */
  folder: string;
  /** Called when something that is about to run names the system log. */
  logIsRead(): void;
}

/** The scripts met for one process, each with the path to run it by. */
type Met = Map<string, string>;

/** Turns a command line that was written for a camera into one for this device, with the scripts that it runs. */
export class Translator {
  constructor(private readonly options: TranslatorOptions) {}

  argv([program = '', ...args]: readonly string[]): string[] {
    const { paths } = this.options;
    const met: Met = new Map();
    const definition = findProgram(program);
    if (!definition) {
      const word = (text: string): string => this.text(text, met);
      const own = paths.path(program);
      return [own.startsWith('/') ? this.script(own, met) : own, ...args.map(word)];
    }
    // The other values of the guide's programs are a message, a login or a path on another machine.
    const words = [...args];
    for (const { definition: value, text, index } of parseProgramArguments(definition, args).values) {
      if (!PATH_VALUES.includes(value.name)) continue;
      if (text === MESSAGES) this.options.logIsRead();
      words[index] = (args[index] ?? '').slice(0, -text.length || undefined) + paths.path(text);
    }
    return [paths.path(program), ...words];
  }

  private text(text: string, met: Met): string {
    return this.options.paths.text(text, (path, { firmwarePath, at }) => {
      if (firmwarePath === MESSAGES) this.options.logIsRead();
      return firmwarePath === FLASH ? this.script(path, met, isSourced(text, at)) : undefined;
    });
  }

  /** The path of a translated copy. Anything but a shell script that needs one keeps its own. */
  private script(path: string, met: Met, sourced = false): string {
    // A conf is a script where it is sourced, and data where it is passed to a program.
    const key = `${sourced ? 'sourced' : 'named'} ${path}`;
    const known = met.get(key);
    if (known !== undefined || met.size >= MAX_SCRIPTS) return known ?? path;
    const source = readScript(path, sourced);
    if (!source) return path;

    const id = createHash('sha256').update(path).digest('hex').slice(0, 12);
    const copy = `${this.options.folder}/${id}-${basename(path)
      .replace(/[^\w.-]/g, '_')
      .slice(-64)}`;
    met.set(key, copy);
    const text = this.text(this.withComputedScripts(source.text, path, met), met);
    if (text === source.text) {
      met.set(key, path);
      return path;
    }
    mkdirSync(this.options.folder, { recursive: true, mode: 0o700 });
    replaceFile(copy, Buffer.from(keepingName(text, path, copy), 'latin1'), source.runs ? 0o700 : 0o600);
    return copy;
  }

  /** Follows a path to another script that begins with this one's folder, or with a variable that is set once. */
  private withComputedScripts(text: string, path: string, met: Met): string {
    const folderIn = (name: string): string | undefined => {
      const values = [...text.matchAll(new RegExp(String.raw`(?<![\w$])${name}=(.*)`, 'g'))];
      const value = values.length === 1 ? (values[0]?.[1] ?? '') : '';
      if (new RegExp(String.raw`^"?${OWN_FOLDER}"?\s*(;|#|$)`).test(value)) return dirname(path);
      const [, , folder] = /^(["']?)(\/mnt\/flash(?:\/[\w.+-]+)*)\/?\1\s*(;|#|$)/.exec(value) ?? [];
      return folder && this.options.paths.path(folder);
    };
    return text.replace(
      COMPUTED_PATH,
      (
        whole,
        bare: string | undefined,
        braced: string | undefined,
        quote: string,
        rest: string,
        at: number,
      ) => {
        const sourced = isSourced(text, at);
        if (rest === '' && !(sourced && WORD_END.test(text.charAt(at + whole.length)))) return whole;
        const name = bare ?? braced;
        const folder = name === undefined ? dirname(path) : folderIn(name);
        if (folder === undefined) return whole;
        const copy = this.script(folder + rest, met, sourced);
        return copy === folder + rest ? whole : copy + quote;
      },
    );
  }
}

function isSourced(text: string, at: number): boolean {
  return SOURCED.test(text.slice(Math.max(0, at - 16), at));
}

/** One character a byte, so that a script in any encoding keeps its bytes. */
function readScript(path: string, sourced: boolean): { text: string; runs: boolean } | null {
  try {
    const stat = statSync(path, { throwIfNoEntry: false });
    if (!stat?.isFile() || stat.size > MAX_SCRIPT_BYTES) return null;
    const runs = (stat.mode & 0o111) !== 0;
    if (!sourced && !runs && !path.endsWith('.sh') && /\.\w+$/.test(path)) return null;
    const text = readFileSync(path, 'latin1');
    const isScript = text.startsWith('#!') ? SHELL_LINE.test(text) : sourced || path.endsWith('.sh');
    return isScript ? { text, runs } : null;
  } catch {
    // Whoever runs it will tell why it cannot be read.
    return null;
  }
}

/** A copy that is run starts over with the original's path as `$0`. No line is added, so errors name the right one. */
function keepingName(text: string, path: string, copy: string): string {
  const [head = '', shell = '/bin/sh'] = SHELL_LINE.exec(text) ?? [];
  const original = Buffer.from(shellQuoted(path)).toString('latin1');
  const options = CARRIED_OPTIONS.map((flag) => `case _$- in *${flag}*) set -${flag};; esac; `).join('');
  const restart = `[ "$0" != ${copy} ] || exec ${shell} -c "${options}. ${copy}" ${original} "$@"; `;
  return head + restart + text.slice(head.length);
}
