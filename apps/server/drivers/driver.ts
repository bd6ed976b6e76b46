import type { CameraIdentity } from '#camera-client';
import type { DoctorCheck } from '#contracts';
import type { Probe } from '../cameras/index.ts';
import type { Camera } from '../platform/index.ts';
import type { CameraConnection } from './camera-connections.ts';
import type { CheckResult } from './check-results.ts';

/** A visit reads no more of a camera's files than this. */
export const MAX_READ_BYTES = 32 * 1024 * 1024;

/** What was read from a camera. */
export interface ReportedFiles {
  taskDir: string;
  hasTaskDir: boolean;
  /** Every task file, and every file that was asked for and exists, by absolute path. */
  files: ReadonlyMap<string, Buffer>;
}

/** Null stands for no file. */
export interface PreviousFile {
  path: string;
  before: Buffer | null;
  wasExecutable: boolean;
}

export interface FileChange extends PreviousFile {
  after: Buffer | null;
  executable: boolean;
}

/** A whole `syslog.cgi` reply, and when it was asked for. */
export interface LogReading {
  lines: readonly string[];
  readAt: Date;
}

export interface VisitOptions {
  signal?: AbortSignal;
  /** Takes each step, for a deployment's history. */
  note?: (detail: string) => void;
  /** At the end of the visit, takes what was read of the camera's log to confirm a reload. */
  storeLog?: (camera: Camera, reading: LogReading) => Promise<void>;
}

/** One visit to a camera, by whatever way it is reached. Failures are `CameraError`s or `Failure`s. */
export interface CameraSession {
  /** As the last probe has stored it. */
  readonly camera: Camera;
  /** What a person should know, though the work succeeded. */
  readonly warnings: readonly string[];
  /** What `reload` and `assertWritable` have read of the camera's log. */
  readonly logReadings: readonly LogReading[];
  /** Asks the camera what it is, and stores the answer. */
  probe(): Promise<Probe>;
  /** Every task file, and those of `paths` that exist. */
  read(paths: readonly string[]): Promise<ReportedFiles>;
  /** Null where an agent sends the log by itself. */
  readLog(): Promise<LogReading | null>;
  /** Fails, having written nothing, if files could not be put in place or a reload not be confirmed. */
  assertWritable(reported: ReportedFiles): Promise<void>;
  /** Touches nothing that the camera uses. `again` tells that an earlier try may have left copies. */
  stage(changes: readonly FileChange[], again: boolean): Promise<void>;
  install(changes: readonly FileChange[]): Promise<void>;
  /** Resolves once the runner has loaded its folder, with the lines in which it rejects any of these task files. */
  reload(fileNames: readonly string[]): Promise<string[]>;
  /** Needs no knowledge of how far the install came, and is safe to repeat. A reload must follow. */
  restore(changes: readonly PreviousFile[]): Promise<void>;
  /** Does nothing unless the folder is empty. Only a file server can. */
  removeDir?(dir: string): Promise<void>;
}

/** What the doctor has found. A step without a result was not tried. */
export interface DoctorFindings {
  results: Partial<Record<DoctorCheck['step'], CheckResult>>;
  identity?: CameraIdentity;
  taskVersion?: string;
}

/** One way to reach cameras. `DELIVERY_METHODS` says which cameras use it. */
export interface Driver {
  open(connection: CameraConnection, options: VisitOptions): CameraSession;
  /** Tries all that a deployment needs of the camera. */
  diagnose(connection: CameraConnection): Promise<DoctorFindings>;
}
