declare const session: unique symbol;
export interface TlsSession {
  readonly [session]: true;
}

/** What the C host offers. A call that fails throws the cause as an Error, with a `code` for common ones. */
interface Native {
  args: string[];
  /** Each is `NAME=VALUE`. */
  environment: string[];
  uid: number;
  /** Set by the script. The C host calls it over and over, and settles promises in between. */
  turn: () => void;
  exit(code: number): never;
  home(): string;
  monoMs(): number;
  /** Sets `TZ` for `utcOffsetSeconds`. */
  useZone(zone: string): void;
  utcOffsetSeconds(epochSeconds: number): number;

  open(path: string, way: (typeof OPEN)[keyof typeof OPEN], mode?: number): number;
  /** How many bytes were moved: 0 at the end, and -1 if it would have to wait. */
  read(fd: number, into: Uint8Array): number;
  write(fd: number, bytes: Uint8Array): number;
  close(fd: number): void;
  list(folder: string): string[];
  stat(path: string): { isFile: boolean; isFolder: boolean; size: number };
  realPath(path: string): string;
  mkdir(path: string, mode: number): void;
  access(path: string, rights: number): void;
  chmod(path: string, mode: number): void;
  remove(path: string): void;
  rename(from: string, to: string): void;

  /** A numeric address and a port, or the path of a Unix socket. */
  listen(address: string, port?: number): number;
  /** Once the socket is writable, `checkConnected` tells how it went. */
  connect(address: string, port?: number): number;
  checkConnected(fd: number): void;
  /** -1 if nobody waits. */
  accept(fd: number): number;
  localPort(fd: number): number;
  /** The 4 or 16 bytes of an IP address, or null for any other text. */
  addressBytes(text: string): ArrayBuffer | null;
  /** Takes an array of `struct pollfd`. A negative time has no limit. */
  poll(entries: Int32Array, timeoutMs: number): number;

  /** Takes the words and then the variables, each ended by a NUL. */
  spawn(strings: Uint8Array, words: number, variables: number): [pid: number, output: number];
  /** A child that has ended, if any. A negative status is the signal that ended it. */
  reap(): [pid: number, status: number] | null;
  kill(pid: number, signal: number): boolean;
  /** A pipe that gets the number of each SIGCHLD, SIGTERM, SIGINT and SIGHUP, as a byte. */
  catchSignals(): number;

  /** Each returns a pipe that ends with the work. It holds the answer, or `!` and the cause of a failure. */
  beginLookup(name: string): number;
  beginSync(path: string): number;

  encode(text: string): ArrayBuffer;
  decode(bytes: Uint8Array): string;
  hash(kind: (typeof HASH)[keyof typeof HASH], bytes: Uint8Array): ArrayBuffer;

  /** `anchors` are certificates in DER. With an empty name, no name is sent or checked. */
  tlsOpen(name: string, anchors: readonly Uint8Array[]): TlsSession;
  /** Hands over plain text or the peer's records, and returns how many bytes were taken. */
  tlsGive(tls: TlsSession, plain: boolean, bytes: Uint8Array): number;
  /** The peer's plain text, or records for the peer. */
  tlsTake(tls: TlsSession, plain: boolean): ArrayBuffer | null;
  /** A number is BearSSL's reason for the end: 0 for an orderly one. */
  tlsState(tls: TlsSession): 'busy' | 'open' | number;
  tlsLeaf(tls: TlsSession): ArrayBuffer;
}

export const OPEN = { read: 0, append: 1, replace: 2 } as const;
export const HASH = { md5: 0, sha1: 1, sha256: 2 } as const;

declare const camfleetNative: Native;
export const native = camfleetNative;
