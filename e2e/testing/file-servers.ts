// Real file servers in front of a scratch folder. They need root. Each runs in a mount namespace of its own,
// where its accounts and /run are private, so the machine's own are neither read nor changed.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { TASK_DIR } from '#camera-client';
import { eventually, freePort, launch, PROJECT, scratchFolder } from './programs.ts';

export interface FileServer {
  port: number;
  /** The real folder that is the camera's `/`. It starts with `/tmp` and an empty task folder. */
  root: string;
  username: string;
  password: string;
  stop(): Promise<void>;
}

/** The server reads and writes as this user and group. It cannot overwrite a file that root has made. */
export const FILE_OWNER = 65534;
/** A folder on a disk of 64 KiB, which only the server can see. */
export const TINY_DISK = '/mnt/tiny';

const USERNAME = 'camera';

interface Site {
  /** For config files. */
  folder: string;
  root: string;
  port: number;
  write(name: string, lines: string[]): string;
}

const run = (program: string, args: string[], options = {}) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', timeout: 90_000, ...options });

/** With `tls`, logins and transfers must be encrypted, and data connections must resume the session. */
export function startVsftpd({ tls = false, settings = [] as string[] } = {}) {
  return startServer(({ folder, root, port, write }) => {
    const key = join(folder, 'tls.pem');
    if (tls) {
      const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=camera';
      run('openssl', [...request.split(' '), '-keyout', key, '-out', `${key}.crt`]);
    }
    const config = write('vsftpd.conf', [
      ...['listen=YES', 'listen_address=127.0.0.1', `listen_port=${port}`, 'anonymous_enable=NO'],
      ...['local_enable=YES', 'write_enable=YES', 'local_umask=022', 'pam_service_name=other'],
      ...['chroot_local_user=YES', `local_root=${root}`, 'secure_chroot_dir=/run/sshd'],
      ...['seccomp_sandbox=NO', 'isolate=NO', 'isolate_network=NO', 'delay_failed_login=0'],
      ...(tls ? ['ssl_enable=YES', `rsa_cert_file=${key}.crt`, `rsa_private_key_file=${key}`] : []),
      ...settings,
    ]);
    return [debianProgram('vsftpd'), config];
  });
}

export function startPureFtpd() {
  return startServer(({ port }) => [
    debianProgram('pure-ftpd'),
    ...[
      '--bind',
      `127.0.0.1,${port}`,
      '--login',
      'unix',
      '--chrooteveryone',
      '--noanonymous',
      '--dontresolve',
    ],
  ]);
}

export function startSshd() {
  return startServer(({ folder, port, write }) => {
    const key = join(folder, 'host-key');
    run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
    const config = write('sshd_config', [
      ...[`ListenAddress 127.0.0.1:${port}`, `HostKey ${key}`, 'PidFile none', 'UsePAM no'],
      ...['PasswordAuthentication yes', `AllowUsers ${USERNAME}`, 'DisableForwarding yes'],
      ...['Subsystem sftp internal-sftp', 'ForceCommand internal-sftp'],
      // sshd refuses to chroot below a folder that anyone may write to, such as /tmp.
      'ChrootDirectory /run/camera',
    ]);
    return ['/usr/sbin/sshd', '-D', '-e', '-f', config];
  });
}

// The shell stays as process 1: vsftpd crashes when it is handed orphans.
const IN_NAMESPACE = `set -e
mount --bind "$1/passwd" /etc/passwd
mount --bind "$1/shadow" /etc/shadow
mount -t tmpfs -o size=64k,uid=${FILE_OWNER} tmpfs "$1/root${TINY_DISK}"
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/sshd /run/camera
mount --rbind "$1/root" /run/camera
shift
"$@" & wait $!`;

async function startServer(commandFor: (site: Site) => string[]): Promise<FileServer> {
  const scratch = scratchFolder();
  const root = join(scratch.path, 'root');
  for (const dir of [TASK_DIR, TINY_DISK, '/tmp']) mkdirSync(join(root, dir), { recursive: true });
  for (const dir of readdirSync(root, { recursive: true, encoding: 'utf8' })) {
    chownSync(join(root, dir), FILE_OWNER, FILE_OWNER);
  }
  const write = (name: string, lines: string[]) => {
    writeFileSync(join(scratch.path, name), `${lines.join('\n')}\n`);
    return join(scratch.path, name);
  };
  const password = randomBytes(12).toString('hex');
  const passwordHash = run('openssl', ['passwd', '-6', '-stdin'], { input: password }).trim();
  write('passwd', [
    'root:*:0:0::/root:/usr/sbin/nologin',
    ...['nobody', 'sshd'].map((name) => `${name}:*:65533:65533::/run/sshd:/usr/sbin/nologin`),
    `${USERNAME}:x:${FILE_OWNER}:${FILE_OWNER}::/run/camera:/bin/sh`,
  ]);
  write('shadow', [`${USERNAME}:${passwordHash}:20000:0:99999:7:::`]);

  const port = await freePort();
  const command = commandFor({ folder: scratch.path, root, port, write });
  // The process namespace ends the server's children with it.
  const isolation = ['--mount', '--pid', '--fork', '--kill-child'];
  const server = launch('unshare', [...isolation, 'sh', '-c', IN_NAMESPACE, 'sh', scratch.path, ...command]);
  const stop = async () => {
    await server.stop('SIGKILL');
    await server.finished;
    scratch.remove();
  };
  try {
    const ended = () => server.child.exitCode !== null;
    await eventually(() => (ended() ? undefined : greeting(port)), 30_000);
    if (ended()) throw new Error('it ended at once');
  } catch (error) {
    await stop();
    const { stdout, stderr } = server.output;
    throw new Error(`${command[0]} did not start:\n${stdout}${stderr}`, { cause: error });
  }
  return { port, root, username: USERNAME, password, stop };
}

function greeting(port: number) {
  const socket = connect(port, '127.0.0.1').setTimeout(5000);
  return new Promise((resolve, reject) => {
    socket.on('data', resolve).on('error', reject).on('close', reject).on('timeout', reject);
  }).finally(() => socket.destroy());
}

/** Debian installs only one FTP server at a time, so a missing one is unpacked from its package. */
function debianProgram(name: 'vsftpd' | 'pure-ftpd') {
  const installed = `/usr/sbin/${name}`;
  if (existsSync(installed)) return installed;
  const cache = join(PROJECT, 'node_modules/.cache/debian');
  const unpacked = join(cache, name);
  if (!existsSync(unpacked)) {
    mkdirSync(cache, { recursive: true });
    const work = mkdtempSync(join(cache, 'download-'));
    try {
      run('apt-get', ['download', name], { cwd: work });
      run('dpkg-deb', ['--extract', readdirSync(work)[0]!, '.'], { cwd: work });
      renameSync(join(work, installed), unpacked);
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
  }
  return unpacked;
}
