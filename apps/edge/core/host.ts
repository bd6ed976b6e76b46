import type { TaskSource } from '#engine';
import type { Files } from './files.ts';

export type Cancel = () => void;

export interface Clock {
  /** Milliseconds on a clock that never jumps. */
  monoMs(): number;
  /** Milliseconds since 1970 UTC, by the device's own clock. */
  epochMs(): number;
  /** What to add to that moment to get the camera's local time. It is asked every second. */
  utcOffsetMs(epochMs: number): number;
  after(delayMs: number, action: () => void): Cancel;
}

export interface ProcessEnd {
  /** As a shell reports it: 128 + N after signal N, 127 for a missing program, 126 for one that cannot run. */
  exitCode: number;
  /** The signal that ended it, such as `SIGTERM`. */
  signal?: string;
  /** Why it never started. */
  failure?: string;
}

export interface ProcessEvents {
  /** A piece of standard output or standard error. */
  output(bytes: Uint8Array): void;
  /** Called exactly once, also for a process that was terminated or never started. */
  exit(end: ProcessEnd): void;
}

export interface RunningProcess {
  /** Ends the process and all that it started: TERM, and KILL if that does not help. */
  terminate(): void;
}

/** All that the task runner needs. */
export interface RunnerHost {
  clock: Clock;
  /** The task folder's `*.xml` files, by name. Throws if the folder cannot be listed. */
  readTasks(): TaskSource[];
  /** Starts a program without a shell. Never throws: a failure is an `exit`. */
  spawn(argv: readonly string[], events: ProcessEvents): RunningProcess;
  /** A number from 0 up to 1, for ids and nonces as well as jitter: on a real device, not predictable. */
  random(): number;
}

/** A flat folder that outlives the agent. Any call may throw, as when the disk is full. */
export interface StateFiles {
  list(): string[];
  read(name: string): Uint8Array;
  /** Creates the file if need be. The bytes survive the agent's death once this returns. */
  append(name: string, bytes: Uint8Array): void;
  remove(name: string): void;
}

export type Hash = (algorithm: 'md5' | 'sha256', bytes: Uint8Array) => string;

export interface MqttOptions {
  protocolVersion: 4;
  clientId: string;
  username: string;
  password: string;
  clean: boolean;
  keepalive: number;
  reconnectPeriod: number;
  writeCache: boolean;
  ca?: string;
  will: { topic: string; payload: string; qos: 1; retain: boolean };
}

/** The part of an `mqtt` client that the uplink uses. One serves one attempt: the uplink reconnects. */
export interface MqttConnection {
  on(event: 'connect' | 'close', listener: () => void): unknown;
  on(event: 'error', listener: (error: Error) => void): unknown;
  on(event: 'message', listener: (topic: string, payload: { toString(): string }) => void): unknown;
  subscribe(topic: string, options: { qos: 1 }, done: (error: Error | null) => void): unknown;
  publish(topic: string, payload: string, options: { qos: 1; retain: boolean }, done: () => void): unknown;
  end(force: boolean, done?: () => void): unknown;
}

/** The `connect` of the `mqtt` package fits as it is. */
export type ConnectMqtt = (url: string, options: MqttOptions) => MqttConnection;

/** The two folders that a delivery over MQTT may change. Both paths are absolute. */
export interface DeliveryDisk {
  taskDir: string;
  filesDir: string;
  files: Pick<
    Files,
    'read' | 'stat' | 'realPath' | 'append' | 'remove' | 'rename' | 'makeFolder' | 'changeMode' | 'sync'
  >;
}

/** All that the whole agent needs from a runtime. */
export interface Host extends RunnerHost {
  state: StateFiles;
  /** Without it, no files are taken over MQTT. */
  disk?: DeliveryDisk;
  /** Differs after each boot of the device, and only then. Letters, digits and hyphens. */
  bootId: string;
  /** In lower-case hex. */
  hash: Hash;
  /** The absolute path with every link followed, or null if there is no such file. */
  realPath(path: string): string | null;
  connectMqtt: ConnectMqtt;
}
