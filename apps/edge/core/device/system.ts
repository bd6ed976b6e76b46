import type { AgentConfig } from '#contracts/agent';
import type { CgiRequest, CgiResponse } from '../cgi.ts';
import type { Files } from '../files.ts';
import type { Cancel, Clock, ConnectMqtt, Hash, ProcessEnd } from '../host.ts';
import type { HttpGet } from '../input-poller.ts';

export interface Connection {
  /** The next bytes, or null at the end. One call at a time. */
  read(): Promise<Uint8Array | null>;
  write(bytes: Uint8Array): Promise<void>;
  /** A read or write that is under way fails. */
  close(): void;
}

/** Unix sockets. A path that begins with `@` is an abstract name. Failures are as those of `Files`. */
export interface LocalSockets {
  listen(path: string, accept: (connection: Connection) => void): Promise<Cancel>;
  connect(path: string): Promise<Connection>;
}

/** All that `camfleet-edge signal` needs from a runtime. */
export interface Shell {
  files: Files;
  sockets: LocalSockets;
  after: Clock['after'];
  env: Readonly<Record<string, string | undefined>>;
  isRoot: boolean;
  isLinux: boolean;
  home(): string;
  /** To standard output. A console that has gone away is no failure. */
  print(text: string): void;
  /** To standard error. */
  warn(text: string): void;
}

/** None is called before `start` has returned. */
export interface ChildEvents {
  output(bytes: Uint8Array): void;
  exited(end: ProcessEnd): void;
  /** It has exited, and nobody holds its output open. */
  closed(): void;
  /** It never started. Nothing else is called. */
  failed(error: unknown): void;
}

export interface CameraZone {
  utcOffsetMs: Clock['utcOffsetMs'];
  /** The `TZ` for a process that starts now, unless it is to inherit the agent's. */
  variable(): string | undefined;
}

export interface CgiServer {
  address: string;
  port: number;
  close(): void;
}

export type AnswerCgi = (request: CgiRequest) => Promise<CgiResponse>;

/** All that `camfleet-edge run` needs from a runtime. */
export interface System extends Shell {
  monoMs: Clock['monoMs'];
  epochMs: Clock['epochMs'];
  /** Throws if this runtime does not know the camera's zone. */
  timeZone(camera: AgentConfig['camera']): CameraZone;
  random(): number;
  hash: Hash;
  /** For a system without procfs. */
  uptimeSeconds(): number;
  /** Starts a program in `/`, as the leader of a new session. Returns its pid, if it has one. */
  start(argv: readonly string[], env: Shell['env'], events: ChildEvents): number | undefined;
  /** False if there is no such group. Signal 0 only asks. */
  signalGroup(group: number, signal: 'SIGTERM' | 'SIGKILL' | 0): boolean;
  /** Resolves at SIGTERM, SIGINT or SIGHUP. */
  stopRequested(): Promise<void>;
  serveCgi(address: { host: string; port: number }, answer: AnswerCgi): Promise<CgiServer>;
  httpGetFrom(origin: string): HttpGet;
  connectMqtt: ConnectMqtt;
}

export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}
