import type { Socket } from 'node:net';
import { posix } from 'node:path';
import ssh2, { type Attributes, type SFTPWrapper } from 'ssh2';
import type { FileEntry } from '../device/disk.ts';
import type { Fault } from '../options.ts';
import { FileError, FileOperations, listingLine, MAX_FILE_BYTES } from './file-operations.ts';
import { takeTime, type ServedCamera } from './served-camera.ts';

const { STATUS_CODE, OPEN_MODE } = ssh2.utils.sftp;
const MAX_HANDLES = 64;
const STATUS_OF: Partial<Record<FileError['code'], number>> = {
  ENOENT: STATUS_CODE.NO_SUCH_FILE,
  ENOTDIR: STATUS_CODE.NO_SUCH_FILE,
  EACCES: STATUS_CODE.PERMISSION_DENIED,
};

interface OpenFile {
  path: string;
  /** Of a folder: what has yet to be sent. */
  entries?: FileEntry[];
  /** Of an upload: the fault that strikes when its data comes. */
  fault?: Fault;
}

/** Sends the reply, once it is known that the connection is not to be cut. */
type Reply = () => void;

/** Takes one SSH connection. It offers password login and SFTP, and nothing else. */
export function serveSftp(camera: ServedCamera, socket: Socket): void {
  const server = new ssh2.Server({ hostKeys: [camera.keys.sshHostKey()] }, (client) => {
    client.on('error', () => socket.destroy());
    client.on('authentication', (attempt) => {
      const { username, password } = camera.login;
      if (attempt.method !== 'password') {
        attempt.reject(['password']);
        return;
      }
      const fault = camera.fault({ protocol: 'ftp', verb: 'PASS', argument: attempt.password });
      if (fault === 'cut-before' || fault === 'cut-after') socket.destroy();
      else if (fault === 'hang') return;
      else if (attempt.username === username && attempt.password === password) attempt.accept();
      else attempt.reject(['password']);
    });
    client.on('session', (accept) => {
      accept().on('sftp', (acceptSftp) => new SftpChannel(camera, socket, acceptSftp()));
    });
  });
  server.injectSocket(socket);
}

function attributesOf({ size, isFile, mode }: FileEntry): Attributes {
  return { mode: mode | (isFile ? 0o100000 : 0o040000), size, uid: 0, gid: 0, atime: 0, mtime: 0 };
}

class SftpChannel {
  private readonly files: FileOperations;
  private readonly handles = new Map<string, OpenFile>();
  private opened = 0;
  /** Resolves to whether the channel still answers. */
  private turn = Promise.resolve(true);

  constructor(
    private readonly camera: ServedCamera,
    private readonly socket: Socket,
    private readonly sftp: SFTPWrapper,
  ) {
    this.files = new FileOperations(camera.device);
    sftp.on('error', () => socket.destroy()).on('end', () => sftp.end());
    this.servePaths();
    this.serveHandles();
  }

  private servePaths(): void {
    const { sftp, files } = this;
    const { quirks } = this.camera.device.profile;
    const change = (id: number, verb: string, name: string, act: (path: string) => void): void =>
      this.serve(id, { verb, name }, (fault) => {
        if (fault === 'disk-full' && (verb === 'MKD' || verb === 'RNTO')) throw new FileError('ENOSPC');
        act(posix.resolve('/', name));
        return () => sftp.status(id, STATUS_CODE.OK);
      });
    const stat = (id: number, name: string): void =>
      this.serve(id, { verb: 'SIZE', name }, () => {
        const attributes = attributesOf(files.stat(name));
        return () => sftp.attrs(id, attributes);
      });

    sftp.on('STAT', stat).on('LSTAT', stat);
    sftp.on('REMOVE', (id, name) => change(id, 'DELE', name, (path) => files.remove(path)));
    sftp.on('MKDIR', (id, name) => change(id, 'MKD', name, (path) => files.makeDir(path)));
    sftp.on('RMDIR', (id, name) => change(id, 'RMD', name, (path) => files.removeDir(path)));
    sftp.on('REALPATH', (id, name) => {
      const filename = posix.resolve('/', name);
      sftp.name(id, [{ filename, longname: filename, attrs: attributesOf(files.stat('/')) }]);
    });
    // `ssh2` answers "unsupported" to a request that has no listener.
    if (!quirks.has('no-rename')) {
      sftp.on('RENAME', (id, from, to) => change(id, 'RNTO', to, (path) => files.rename(from, path)));
    }
    if (!quirks.has('no-chmod')) {
      sftp.on('SETSTAT', (id, name, { mode }: Partial<Attributes>) =>
        change(id, 'SITE', name, (path) => files.chmod(path, mode ?? files.stat(path).mode)),
      );
    }
  }

  private serveHandles(): void {
    const { sftp, files } = this;
    const withFile = (id: number, handle: Buffer, act: (file: OpenFile) => Reply): void =>
      this.serve(id, null, () => {
        const file = this.handles.get(handle.toString());
        return file ? act(file) : () => sftp.status(id, STATUS_CODE.FAILURE, 'No such handle');
      });

    sftp.on('OPENDIR', (id, path) =>
      this.serve(id, { verb: 'LIST', name: path }, () => this.open(id, { path, entries: files.list(path) })),
    );
    sftp.on('OPEN', (id, path, flags) => {
      const writes = (flags & OPEN_MODE.WRITE) !== 0;
      this.serve(id, { verb: writes ? 'STOR' : 'RETR', name: path }, (fault) => {
        const empties = writes && (flags & OPEN_MODE.TRUNC || !this.camera.device.disk.stat(path));
        if (empties) files.write(path, Buffer.alloc(0));
        else files.read(path);
        return this.open(id, { path, fault: writes ? fault : undefined });
      });
    });
    sftp.on('READDIR', (id, handle) =>
      withFile(id, handle, ({ entries = [] }) => {
        const names = entries.splice(0, 100).map((entry) => ({
          filename: entry.name,
          longname: listingLine(entry),
          attrs: attributesOf(entry),
        }));
        return () => (names.length > 0 ? sftp.name(id, names) : sftp.status(id, STATUS_CODE.EOF));
      }),
    );
    sftp.on('READ', (id, handle, offset, length) =>
      withFile(id, handle, ({ path }) => {
        const bytes = files.read(path).subarray(offset, offset + length);
        return () => (bytes.length > 0 ? sftp.data(id, bytes) : sftp.status(id, STATUS_CODE.EOF));
      }),
    );
    sftp.on('WRITE', (id, handle, offset, data) =>
      withFile(id, handle, ({ path, fault }) => {
        if (offset > MAX_FILE_BYTES) throw new FileError('ENOSPC');
        const cutShort = fault === 'cut-before' || fault === 'disk-full';
        const piece = cutShort ? data.subarray(0, data.length >> 1) : data;
        const old = files.read(path);
        const bytes = Buffer.concat([old], Math.max(old.length, offset + piece.length));
        piece.copy(bytes, offset);
        files.write(path, bytes);
        if (fault === 'disk-full') throw new FileError('ENOSPC');
        return () => (fault === 'cut-before' ? this.socket.destroy() : sftp.status(id, STATUS_CODE.OK));
      }),
    );
    sftp.on('CLOSE', (id, handle) =>
      withFile(id, handle, ({ fault }) => {
        this.handles.delete(handle.toString());
        return () => (fault?.startsWith('cut') ? this.socket.destroy() : sftp.status(id, STATUS_CODE.OK));
      }),
    );
  }

  private open(id: number, file: OpenFile): Reply {
    if (this.handles.size >= MAX_HANDLES) return () => this.sftp.status(id, STATUS_CODE.FAILURE);
    const handle = String(++this.opened);
    this.handles.set(handle, file);
    return () => this.sftp.handle(id, Buffer.from(handle));
  }

  /** Serves requests in order. Those that have an FTP equal go past the fault hook under its name. */
  private serve(
    id: number,
    command: { verb: string; name: string } | null,
    act: (fault?: Fault) => Reply,
  ): void {
    const attempt = (fault?: Fault): Reply => {
      try {
        return act(fault);
      } catch (error) {
        const { code, message } = error as FileError;
        return () => this.sftp.status(id, STATUS_OF[code] ?? STATUS_CODE.FAILURE, message);
      }
    };
    this.turn = this.turn.then(async (answers) => {
      await takeTime(this.camera);
      if (!answers || this.socket.destroyed) return false;
      const fault = command
        ? this.camera.fault({ protocol: 'ftp', verb: command.verb, argument: command.name })
        : undefined;
      if (fault === 'hang') return false;
      const cut = command?.verb === 'STOR' ? undefined : fault;
      const reply = cut === 'cut-before' ? null : attempt(fault);
      if (reply && cut !== 'cut-after') reply();
      else this.socket.destroy();
      return true;
    });
  }
}
