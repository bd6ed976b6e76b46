export const FLASH = '/mnt/flash';
export const MESSAGES = '/var/log/messages';

/** Told of each path that is found, as this device has it. It may name a file to use instead. */
export type PathVisitor = (path: string, found: { firmwarePath: string; at: number }) => string | undefined;

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(`${folder}/`);
}

/** Where this device keeps what a camera has at fixed paths. */
export class PathMap {
  private readonly pattern: RegExp;

  /** Each stand-in must read as itself to a shell, with or without quotes. */
  constructor(private readonly standIns: ReadonlyMap<string, string>) {
    // Scripts are looked for under /mnt/flash, and the log may need writing, even where neither has moved.
    const known = [...new Set([...standIns.keys(), FLASH, MESSAGES])].sort((a, b) => b.length - a.length);
    // Not within a longer name, a URL, or a path that begins with a variable.
    this.pattern = new RegExp(`(?<![\\w./}])(${known.join('|')})(?![\\w.-])((?:/[\\w.+-]+)*)`, 'g');
  }

  /** One whole path. Mapping it twice changes nothing. */
  path(path: string): string {
    const entries = [...this.standIns];
    if (entries.some(([, standIn]) => isWithin(path, standIn))) return path;
    const [from, to] = entries.find(([firmwarePath]) => isWithin(path, firmwarePath)) ?? ['', ''];
    return to + path.slice(from.length);
  }

  /** Every firmware path that is written out in a text. */
  text(text: string, visit?: PathVisitor): string {
    return text.replace(this.pattern, (whole, firmwarePath: string, _rest: string, at: number) => {
      const path = this.path(whole);
      return visit?.(path, { firmwarePath, at }) ?? path;
    });
  }
}
