import type { Quirk } from './quirks.ts';

export interface CameraOptions {
  /** From 0. It decides the name, serial, model, firmware, site and keys. */
  index?: number;
  name?: string;
  /** In place of the index's own, as when a camera has been replaced. */
  serial?: string;
  runner?: 'firmware' | 'edge';
  /** A loopback address. The default is 127.0.0.1. */
  host?: string;
  /** By default, a free port. */
  httpPort?: number;
  /** The port of FTP, FTPS or SFTP. By default, a free one. */
  ftpPort?: number;
  https?: boolean;
  delivery?: 'ftp' | 'ftps' | 'sftp';
  /** Keeps the files in this real folder and serves only HTTP, so that a real file server can stand in front. */
  folder?: string;
  /** With `folder`: serves the files all the same, for a real agent that reads that folder. */
  serveFolder?: boolean;
  username?: string;
  password?: string;
  /** By default, that of the model. */
  auth?: 'basic' | 'digest';
  /** An IANA name. By default, that of the site. */
  timeZone?: string;
  /** Added to every command and request. */
  latencyMs?: number;
  quirks?: readonly Quirk[];
  /** The inputs move by themselves. */
  lively?: boolean;
  /** How many times longer than usual they rest between moves. */
  calm?: number;
  /** With the index, it decides how they move. */
  seed?: number;
}

/**
 * FTP: the verb in upper case, and its argument as sent. SFTP requests come as their FTP equals.
 * HTTP, once logged in: the method, and the path with its query.
 */
export interface CameraCommand {
  protocol: 'ftp' | 'http';
  verb: string;
  argument: string;
}

/**
 * - `cut-before`: the connection is cut and the command has no effect, but a STOR leaves half its file.
 * - `cut-after`: the command takes full effect, and the connection is cut in place of the reply.
 * - `hang`: no effect, and no reply on this connection ever again.
 * - `disk-full`: STOR leaves half its file; it, MKD and RNTO fail. Other commands are not affected.
 */
export type Fault = 'cut-before' | 'cut-after' | 'hang' | 'disk-full';

export type FaultHook = (command: CameraCommand) => Fault | undefined;
