import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** A running server leaves this note for the commands of the same user. */
export interface LocalServer {
  url: string;
  token: string;
  pid: number;
  /** What it shows, if it serves HTTPS. */
  certificateFile?: string;
}

const NOTE = /^server-\d+\.json$/;

function userFolder(): string {
  const configured = process.env.XDG_CONFIG_HOME;
  return join(configured?.length ? configured : join(homedir(), '.config'), 'camfleet');
}

function notesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => NOTE.test(name))
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function readLiving(path: string): LocalServer | null {
  try {
    const server = JSON.parse(readFileSync(path, 'utf8')) as LocalServer;
    process.kill(server.pid, 0);
    return server;
  } catch {
    return null;
  }
}

/** Leaves the note, in the data folder for an account without a home. Returns the means to take it back. */
export function announce(server: LocalServer, dataDir: string): () => void {
  const leave = (folder: string): (() => void) => {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const path of notesIn(folder)) {
      const other = readLiving(path);
      if (!other || other.url === server.url || other.token === server.token) rmSync(path, { force: true });
    }
    const path = join(folder, `server-${server.pid}.json`);
    writeFileSync(path, JSON.stringify(server), { mode: 0o600 });
    return () => rmSync(path, { force: true });
  };
  for (const folder of [userFolder(), dataDir]) {
    try {
      return leave(folder);
    } catch {
      // In a read-only container there is no place for it, and commands need CAMFLEET_TOKEN.
    }
  }
  return () => undefined;
}

export function localServers(): LocalServer[] {
  const folders = [userFolder(), process.env.CAMFLEET_DATA_DIR ?? 'data', 'data-demo'];
  return folders.flatMap(notesIn).flatMap((path) => readLiving(path) ?? []);
}
