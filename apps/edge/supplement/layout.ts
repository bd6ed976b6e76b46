import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { CommandSettings } from '#contracts/agent';
import { isDevicesOwn } from '../commands/launcher-mark.ts';
import { COMMAND_NAMES } from '../commands/launchers.ts';
import { FLASH, MESSAGES, PathMap } from './path-map.ts';

const RAMDISK = '/mnt/ramdisk';
const READS_AS_ITSELF = /^[\w./+-]+$/;

function isAllowed(path: string, rights: number): boolean {
  try {
    fs.accessSync(path, rights);
    return true;
  } catch {
    return false;
  }
}

/** The commands that this device lacks. Nearly every Linux has a logger, but only a camera's log is collected. */
function missingCommands(): string[] {
  const has = (name: string): boolean => isDevicesOwn(`/usr/bin/${name}`);
  const isCamera = has('event_do') || has('event_media_snapshot');
  return COMMAND_NAMES.filter((name) => !has(name) || (name === 'logger' && !isCamera));
}

/** Decides what stands in for each of the firmware's programs and folders. Only `prepare` writes. */
export class Layout {
  readonly commands = missingCommands();
  readonly paths: PathMap;
  /** The device mounts network storage where a camera does, of which the agent knows nothing. */
  readonly hasOwnStorage = fs.existsSync('/mnt/auto');
  /** The agent's own `/var/log/messages`, unless the device has one. */
  readonly logFile: string | undefined;
  /** The state folder, by a name that needs no quotes. */
  readonly plainStateDir: string;
  private readonly ramdisk: string | undefined;
  /** By the path of the link. */
  private readonly links = new Map<string, string>();

  constructor(
    private readonly stateDir: string,
    filesDir: string | undefined,
    private readonly settings: NonNullable<CommandSettings['paths']>,
  ) {
    // Scripts use paths without quotes, so a folder with a space in its name goes by a descriptor or a link.
    this.plainStateDir = READS_AS_ITSELF.test(stateDir)
      ? stateDir
      : `/proc/${process.pid}/fd/${fs.openSync(stateDir, 'r')}`;
    const own = (name: string): string => `${this.plainStateDir}/${name}`;
    const plain = (folder: string, name: string): string => {
      if (READS_AS_ITSELF.test(folder)) return folder;
      this.links.set(own(`links/${name}`), folder);
      return own(`links/${name}`);
    };
    const standIns = new Map(this.commands.map((name) => [`/usr/bin/${name}`, own(`commands/${name}`)]));

    if (filesDir && filesDir !== FLASH) standIns.set(FLASH, plain(filesDir, 'flash'));
    this.ramdisk = settings.ramdisk ?? (isAllowed(RAMDISK, fs.constants.W_OK) ? undefined : own('ramdisk'));
    if (this.ramdisk) standIns.set(RAMDISK, plain(this.ramdisk, 'ramdisk'));

    const log = settings.log ?? (isAllowed(MESSAGES, fs.constants.R_OK) ? undefined : own('log'));
    this.logFile = log && join(log, basename(MESSAGES));
    if (log) standIns.set(MESSAGES, join(plain(log, 'log'), basename(MESSAGES)));

    for (const [index, folder] of Object.entries(settings.storage ?? {})) {
      const link = own(`links/i${index}`);
      this.links.set(link, folder);
      // While the folder is missing, the dot makes `mv` fail rather than put its file in the link's place.
      standIns.set(`/mnt/auto/i${index}`, `${link}/.`);
    }
    this.paths = new PathMap(standIns);
  }

  /** Storage folders are not made: one that is missing is a share that is not mounted. */
  prepare(bootId: string): void {
    for (const stale of ['links', 'scripts'])
      fs.rmSync(join(this.stateDir, stale), { recursive: true, force: true });
    for (const [link, folder] of this.links) {
      fs.mkdirSync(dirname(link), { recursive: true });
      fs.symlinkSync(folder, link);
    }
    if (!this.ramdisk) return;
    if (!this.settings.ramdisk) this.emptyAfterBoot(this.ramdisk, bootId);
    fs.mkdirSync(this.ramdisk, { recursive: true });
  }

  /** Scripts count on a RAM disk to lose their lock files when the power goes. */
  private emptyAfterBoot(ramdisk: string, bootId: string): void {
    const mark = `${ramdisk}.boot`;
    if (fs.existsSync(mark) && fs.readFileSync(mark, 'utf8') === bootId) return;
    fs.rmSync(ramdisk, { recursive: true, force: true });
    fs.writeFileSync(mark, bootId);
  }
}
