import { expect, test } from 'vitest';
import { TASK_DIR } from '#camera-client';
import type { CameraOptions, Quirk, VirtualCamera } from '../../apps/simulator/index.ts';
import { cameraWithClient } from '../../apps/simulator/testing/cameras.ts';
import { launch } from '../testing/programs.ts';

function curl({ username, password }: VirtualCamera, args: string[], input?: string) {
  const common = ['-q', '-sS', '--fail', '--noproxy', '*', '--insecure', '--max-time', '60'];
  return launch('curl', [...common, '-u', `${username}:${password}`, ...args], { input }).finished;
}

test.each<[string, CameraOptions, string[]]>([
  ['ftp', {}, []],
  ['ftp', { quirks: ['no-epsv', 'no-size', 'terse-errors', 'pasv-wrong-address'] }, []],
  ['ftp', { quirks: ['active-only'] }, ['--ftp-port', '127.0.0.1']],
  ['ftp', { delivery: 'ftps' }, ['--ssl-reqd']],
  ['sftp', { delivery: 'sftp' }, []],
])('curl uploads, lists and downloads over %s with %j', async (scheme, options, flags) => {
  const { camera } = await cameraWithClient(options);
  const folder = `${scheme}://127.0.0.1:${camera.ftpPort}${TASK_DIR}/`;
  const text = 'line\n'.repeat(20_000);
  expect(await curl(camera, [...flags, '-T', '-', `${folder}door.xml`], text)).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect(camera.files.read(`${TASK_DIR}/door.xml`)?.toString()).toBe(text);
  expect((await curl(camera, [...flags, folder])).stdout).toMatch(/^-rw-r--r-- .* 100000 .* door\.xml\r?$/m);
  expect(await curl(camera, [...flags, `${folder}door.xml`])).toMatchObject({ code: 0, stdout: text });
  expect((await curl(camera, [...flags, `${folder}absent.xml`])).code).toBe(78);
});

test.each<CameraOptions>([{ auth: 'basic' }, { auth: 'digest' }, { auth: 'digest', https: true }])(
  'curl reloads and reads the log with %j',
  async (options) => {
    const { camera } = await cameraWithClient(options);
    const admin = `${options.https ? 'https' : 'http'}://127.0.0.1:${camera.httpPort}/cgi-bin/admin`;
    expect((await curl(camera, ['--anyauth', `${admin}/eventtask.cgi?method=reload`])).code).toBe(0);
    const { stdout } = await curl(camera, ['--anyauth', `${admin}/syslog.cgi`]);
    expect(stdout).toMatch(/^\w{3} [ \d]\d \d\d:\d\d:\d\d \[EVENT MGR\]: reload config file$/m);
    const otherScheme = options.auth === 'basic' ? '--digest' : '--basic';
    expect((await curl(camera, [otherScheme, `${admin}/syslog.cgi`])).stderr).toContain('401');
  },
);

// The client passes these without noticing, so only another client shows that the switch does anything.
test.each<[Quirk, string[]]>([
  ['strict-commands', ['-Q', 'STRU F']],
  ['no-feat', ['-Q', 'FEAT']],
  ['no-epsv', ['-Q', 'EPSV']],
  ['no-pasv', ['-Q', 'PASV']],
  ['no-size', ['-Q', `SIZE ${TASK_DIR}/User1.xml`]],
  ['no-mlsd', ['-X', 'MLSD']],
  ['list-a-empty', ['-X', 'LIST -a']],
  ['list-ignores-path', ['-X', 'LIST /mnt']],
])('%s changes what curl gets', async (quirk, flags) => {
  const list = async (quirks: Quirk[]) => {
    const { camera } = await cameraWithClient({ quirks });
    return (await curl(camera, [...flags, `ftp://127.0.0.1:${camera.ftpPort}/`])).stdout;
  };
  const plain = await list([]);
  expect(plain).toMatch(/mnt|flash/);
  expect(await list([quirk])).not.toBe(plain);
});
