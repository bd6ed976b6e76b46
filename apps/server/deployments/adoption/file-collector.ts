import { posix } from 'node:path';
import type { CameraFiles } from '#camera-client';
import { isLitter, MAX_BUNDLE_BYTES } from '#contracts';
import { decodeText, fileKind, readTaskFile, splitCommandLine } from '#task-file';
import { FLASH } from '../../drivers/index.ts';
import { Problem } from '../../platform/index.ts';
import { pathFault } from '../../templates/index.ts';
import { isExpectedUnmanaged } from '../drift/drift.ts';

const FLASH_PATH = /\/mnt\/flash\/[\w.+@/-]*[\w+@-]/g;
const CALLED_PATH =
  /(?:^|[;&|])[ \t]*(?:(?:\.|source|(?:\/bin\/)?sh)[ \t]+)?["']?(\/mnt\/flash\/[\w.+@/-]+)/gm;
const MAX_READS = 300;

export interface CollectedFile {
  /** Absolute. */
  source: string;
  /** In the template. */
  path: string;
  bytes: Buffer;
}

export interface Collected {
  files: CollectedFile[];
  warnings: string[];
}

interface Mention {
  source: string;
  /** It is run or sourced, which makes it a script whatever it is called. */
  called: boolean;
}

function mentionsIn(commands: string): Mention[] {
  const called = [...commands.matchAll(CALLED_PATH)].map(([, path]) => path);
  return [...commands.matchAll(FLASH_PATH)].map(([source]) => ({ source, called: called.includes(source) }));
}

function mentionsOfTask(bytes: Buffer): Mention[] {
  const processes = readTaskFile(bytes).file?.events.flatMap((event) => event.processes) ?? [];
  return mentionsIn(processes.map((process) => splitCommandLine(process).join(' ')).join('\n'));
}

function mentionsOfScript(bytes: Buffer): Mention[] {
  return mentionsIn(decodeText(bytes).text.replace(/^[ \t]*#.*/gm, ''));
}

/** Reads the task files that are somebody's own work, and the scripts and media confs that they lead to. */
export class FileCollector {
  private readonly files: CollectedFile[] = [];
  private readonly warnings: string[] = [];
  private reads = 0;
  private size = 0;

  constructor(
    private readonly camera: CameraFiles,
    private readonly owned: ReadonlySet<string>,
  ) {}

  async from(taskDir: string, wanted: readonly string[] | undefined): Promise<Collected> {
    const entries = (await this.camera.list(taskDir)) ?? [];
    const names = entries
      .filter(({ name, isFile }) => isFile && /\.xml$/i.test(name))
      .map(({ name }) => name);
    const free = names.filter(
      (name) => !isExpectedUnmanaged(name) && !isLitter(name) && !this.owned.has(posix.join(taskDir, name)),
    );
    const unfit = wanted?.find((name) => !free.includes(name));
    if (free.length === 0) {
      throw new Problem(
        409,
        `${taskDir} has no task file to adopt. Its files belong to the firmware, or camfleet manages them already.`,
      );
    }
    if (unfit !== undefined)
      throw new Problem(400, `${unfit} cannot be adopted. These can: ${free.join(', ')}.`);

    const mentions: Mention[] = [];
    const neededByOthers = new Set(this.owned);
    for (const name of names) {
      const source = posix.join(taskDir, name);
      const bytes = await this.read(source);
      if (!bytes) continue;
      if ((wanted ?? free).includes(name)) {
        this.files.push({ source, path: name, bytes });
        mentions.push(...mentionsOfTask(bytes));
      } else for (const mention of mentionsOfTask(bytes)) neededByOthers.add(mention.source);
    }
    await this.follow(mentions, neededByOthers);
    return { files: this.files, warnings: this.warnings };
  }

  private async follow(mentions: Mention[], neededByOthers: ReadonlySet<string>): Promise<void> {
    const seen = new Set<string>();
    // The loop also takes the mentions that it adds.
    for (const { source } of mentions) {
      if (seen.has(source)) continue;
      seen.add(source);
      const called = mentions.some((mention) => mention.source === source && mention.called);
      const path = source.slice(FLASH.length + 1);
      const leave = (why: string): number => this.warnings.push(`${source} was left out: ${why}.`);
      if (neededByOthers.has(source)) leave('task files outside this template use it too');
      else if (pathFault(path, 'script') !== null || isLitter(path))
        leave('a template may not hold that path');
      else {
        const bytes = await this.readSupport(source);
        const kind = bytes && !bytes.includes(0) ? fileKind(path, bytes) : null;
        if (bytes && (kind === 'script' || kind === 'media-conf' || (kind === 'other' && called))) {
          this.files.push({ source, path, bytes });
          if (kind !== 'media-conf') mentions.push(...mentionsOfScript(bytes));
        } else leave('no script or media conf is there');
      }
    }
  }

  /** A script may also name a folder, or a recording that is too large to be of interest. */
  private async readSupport(source: string): Promise<Buffer | null> {
    this.count(0);
    const entries = await this.camera.list(posix.dirname(source));
    const entry = entries?.find(({ name }) => name === posix.basename(source));
    return entry?.isFile && entry.size <= MAX_BUNDLE_BYTES / 8 ? this.read(source) : null;
  }

  private async read(source: string): Promise<Buffer | null> {
    const bytes = await this.camera.read(source);
    this.count(bytes?.length ?? 0);
    return bytes;
  }

  private count(bytes: number): void {
    this.size += bytes;
    if (++this.reads > MAX_READS || this.size > 2 * MAX_BUNDLE_BYTES) {
      throw new Problem(
        413,
        'The task files and their scripts are too large for one template. Choose fewer with "camfleet cameras adopt --file".',
      );
    }
  }
}
