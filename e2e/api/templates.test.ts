import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { VariableStore } from '../../apps/server/cameras/variables/variable-store.ts';
import { RenderError, Rendering } from '../../apps/server/templates/rendering.ts';
import { Templates } from '../../apps/server/templates/templates.ts';
import { taskWith } from '../../apps/server/templates/testing/bundles.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.stop());

const addCamera = (name: string, labels = {}) => server.addCameraRow(name, { labels });

const push = (name: string, files: Record<string, string | object>, note?: string) =>
  server.request('POST', `templates/${name}/versions`, {
    note,
    files: Object.entries(files).map(([path, content]) => ({
      path,
      content: Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)).toString(
        'base64',
      ),
    })),
  });

const set = (owner: object, values: Record<string, string>, secret = false) =>
  server.api('PATCH', 'variables', {
    ...owner,
    secret,
    set: Object.entries(values).map(([key, value]) => ({ key, value })),
  });

async function render(camera, name: string) {
  const { template, version } = await server.app.get(Templates).resolve(name);
  return server.app.get(Rendering).render(camera, { ...version, template });
}

function folder(name: string, files: Record<string, string | Buffer>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(server.folder, name, path)), { recursive: true });
    writeFileSync(join(server.folder, name, path), content);
  }
  return join(server.folder, name);
}

describe('versions', () => {
  test('a folder is pushed, rendered for a camera, pulled and pushed again unchanged', async () => {
    const picture = Buffer.from([0xff, 0xd8, 0, 13, 10, 0x7b, 0x7b]);
    const path = folder('bundle', {
      'tasks/door.xml': taskWith('/mnt/flash/bin/greet {{ camera.name }}'),
      'bin/greet': '\ufeff#!/bin/sh\r\necho {{ camera.labels.site }}\r\n',
      'logo.jpg': picture,
      '.git/config': '',
      'tasks/door.xml~': '',
    });
    expect(await server.json('templates', 'push', path, '--name', 'door')).toMatchObject({
      version: 1,
      created: true,
      skipped: ['.git', 'tasks/door.xml~'],
    });

    const { files } = await render(await addCamera('Gate 1 & "Yard"', { site: 'Bø 2' }), 'door');
    expect(files.map(({ path, kind, executable }) => [path, kind, executable])).toEqual([
      ['bin/greet', 'script', true],
      ['logo.jpg', 'other', false],
      ['door.xml', 'task', false],
    ]);
    expect(files[0]!.bytes.toString()).toBe("#!/bin/sh\necho 'Bø 2'\n");
    expect(files[1]!.bytes).toEqual(picture);
    expect(files[2]!.bytes.toString()).toContain(`greet 'Gate 1 &amp; "Yard"'</process>`);

    const pulled = join(server.folder, 'pulled');
    await server.json('templates', 'pull', 'door', pulled);
    expect(readFileSync(join(pulled, 'logo.jpg'))).toEqual(picture);
    expect((await server.cli(['templates', 'push', pulled, '--name', 'door'])).stdout).toContain(
      'Nothing new',
    );
    expect((await server.cli(['templates', 'pull', 'door', pulled])).stderr).toContain('not empty');
  });

  test('a malformed task file is refused with its line, and nothing is stored', async () => {
    const path = folder('bad', { 'bad.xml': taskWith('/bin/true').replace('<delay>1', '<delay>soon') });
    const { code, stderr } = await server.cli(['templates', 'push', join(path, 'bad.xml')]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/bad\.xml:5: error: .*"soon"/);
    expect((await server.request('GET', 'templates/bad')).status).toBe(404);
  });

  test('a link out of the folder is not followed', async () => {
    const path = folder('linked', { 'a.xml': taskWith('/bin/true') });
    symlinkSync(join(folder('private', { 'notes.txt': 'mine' }), 'notes.txt'), join(path, 'notes.txt'));
    expect(await server.cli(['templates', 'push', path])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is a link'),
    });
  });

  test('versions keep author, note and content, and simultaneous pushes each get a number', async () => {
    await push('history', { 'a.xml': taskWith('/bin/echo one') }, 'first');
    const replies = await Promise.all(
      ['two', 'three', 'four'].map((word) => push('history', { 'a.xml': taskWith(`/bin/echo ${word}`) })),
    );
    expect(replies.map(({ body }) => body.version).sort()).toEqual([2, 3, 4]);

    const first = await server.api('GET', 'templates/history?version=1');
    expect(first.files[0].text).toContain('echo one');
    expect(first.versions.at(-1)).toMatchObject({
      version: 1,
      note: 'first',
      author: expect.stringMatching(/./),
    });
    const { stdout } = await server.cli(['templates', 'diff', 'history', '1', '3']);
    expect(stdout).toMatch(/^-.*echo one.*\n\+.*echo (two|three|four)/m);
    expect((await server.api('GET', 'templates')).items).toContainEqual(
      expect.objectContaining({ name: 'history', version: 4 }),
    );
    expect((await server.request('GET', 'templates/history?version=9')).body.detail).toContain(
      'no version 9',
    );
  });

  test('adopted files render to their own bytes', async () => {
    const bytes = Buffer.from(taskWith('/bin/echo "{{ é {% x"').replace('UTF-8', 'ISO-8859-1'), 'latin1');
    const files = [{ path: 'old.xml', bytes }];
    await server.app
      .get(Templates)
      .push({ name: 'test', role: 'admin' }, { name: 'adopted', files, literal: true });
    expect((await render(await addCamera('adopter'), 'adopted')).files[0]!.bytes).toEqual(bytes);
    const source = await server.api('GET', 'templates/adopted/source');
    expect(await server.api('POST', 'templates/adopted/versions', { files: source.files })).toMatchObject({
      created: false,
    });
  });

  test('a template is deleted only when no camera holds it and no rollout of it runs', async () => {
    await push('brief', { 'a.xml': taskWith('/bin/true') });
    const { template, version } = await server.app.get(Templates).resolve('brief');
    const ids = { templateId: template.id, versionId: version.id };
    const camera = await addCamera('holder');
    await server.db.assignment.create({ data: { ...ids, cameraId: camera.id } });
    expect((await server.request('DELETE', 'templates/brief')).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining('1 camera'),
    });

    await server.db.assignment.deleteMany({ where: ids });
    const deployment = await server.db.deployment.create({
      data: { ...ids, cameraId: camera.id, retriesLeft: 0, dueAt: new Date('2100-01-01') },
    });
    expect((await server.request('DELETE', 'templates/brief')).status).toBe(409);
    await server.db.deployment.update({
      where: { id: deployment.id },
      data: { state: 'failed', dueAt: null, finishedAt: new Date() },
    });
    expect((await server.request('DELETE', 'templates/brief')).status).toBe(204);
    expect((await server.request('GET', 'templates/brief')).status).toBe(404);
  });
});

describe('variables', () => {
  test('a default gives way to a group, and a group to the camera; groups that disagree are an error', async () => {
    const camera = await addCamera('lobby', { site: 'oslo', floor: '2' });
    await push('layers', {
      'a.xml': taskWith('/bin/sleep {{ vars.pause }}'),
      'camfleet.json': { variables: { pause: { default: 1, max: 60 } } },
    });
    const text = async () => (await render(camera, 'layers')).files[0]!.bytes.toString();
    const shown = async () => (await server.api('GET', 'cameras/lobby/variables?template=layers')).items[0];
    expect([await text(), await shown()]).toMatchObject([
      expect.stringContaining('sleep 1<'),
      { origin: 'default' },
    ]);

    expect((await server.cli(['vars', 'set', 'pause=2', '--label', 'site=oslo'])).stdout).toContain(
      '1 camera',
    );
    expect([await text(), await shown()]).toMatchObject([
      expect.stringContaining('sleep 2<'),
      { labels: ['site=oslo'] },
    ]);

    await set({ label: 'floor=2' }, { pause: '3' });
    await expect(text()).rejects.toThrow(
      /camera lobby.*floor=2 and site=oslo disagree on the variable pause/,
    );
    expect(await shown()).toMatchObject({ origin: 'conflict', value: null });

    await set({ camera: 'lobby' }, { pause: '4' });
    expect(await text()).toContain('sleep 4<');
    expect((await server.cli(['vars', 'list', '--camera', 'lobby'])).stdout).toMatch(
      /pause +4 +camera, over floor=2, site=oslo/,
    );

    await set({ camera: 'lobby' }, { pause: '61' });
    await expect(text()).rejects.toThrow(/pause, as set for the camera, must be at most 60, not "61"/);
    await server.json('vars', 'unset', 'pause', '--camera', 'lobby');
    expect(await shown()).toMatchObject({ origin: 'conflict' });
  });

  test('without a manifest, a variable is a required string', async () => {
    await push('bare', { 'a.xml': taskWith('/bin/echo {{ vars.greeting }}') });
    const failure = await render(await addCamera('cellar'), 'bare').catch((error) => error);
    expect(failure).toBeInstanceOf(RenderError);
    expect(failure.message).toMatch(/camera cellar.*variable greeting has no value/);
    expect((await server.request('GET', 'templates/bare/preview?camera=cellar')).status).toBe(422);
  });

  test('values are set in batches, and the last one for a key counts', async () => {
    const { id: cameraId } = await addCamera('batch');
    const store = server.app.get(VariableStore);
    const values = Array.from({ length: 6000 }, (_, index) => ({ cameraId, key: `k${index}`, value: 'old' }));
    await store.setForCameras('test', [...values, { cameraId, key: 'apiKey', value: 'x' }], server.db);
    await store.setForCameras(
      'test',
      [
        { cameraId, key: 'k1', value: 'a' },
        { cameraId, key: 'k1', value: 'b' },
      ],
      server.db,
    );
    expect((await store.visibleForCameras([cameraId])).get(cameraId)).toMatchObject({
      k1: 'b',
      k5999: 'old',
      apiKey: null,
    });
    await server.db.variable.deleteMany({ where: { cameraId } });
  });
});

describe('secrets', () => {
  test('no reply, audit entry or table holds one, however it came to be secret', async () => {
    const camera = await addCamera('vault', { zone: 'a' });
    const manifest = (fallback: string) => ({
      variables: { code: { secret: true }, spare: { secret: true, default: fallback } },
    });
    const files = {
      'a.xml': taskWith(
        '/bin/echo {{ vars.code }} {{ vars.spare }} {{ vars.ftp_password | url_encode }} {{ vars.word }}',
      ),
      'run.sh': '#!/bin/sh\n/usr/bin/ftpmput -u cam -p HU_SH-written 127.0.0.1 in /mnt/ramdisk\n',
    };
    await set({ camera: 'vault' }, { code: 'HU_SH<declared>', ftp_password: 'HU_SH named' });
    const piped = await server.cli(['vars', 'set', 'word', '--stdin', '--label', 'zone=a', '--json'], {
      input: 'HU_SH-flagged\n',
    });
    const replies = [
      await push('vault', { ...files, 'camfleet.json': manifest('HU_SH-first') }),
      await push('vault', { ...files, 'camfleet.json': manifest('HU_SH-second') }),
    ];
    for (const path of [
      'templates',
      'templates/vault',
      'templates/vault/diff',
      'templates/vault/diff?to=1',
      'templates/vault/preview?camera=vault',
      'variables',
      'cameras/vault/variables',
      'cameras/vault/variables?template=vault',
      'audit',
    ]) {
      replies.push(await server.request('GET', path));
    }
    expect(replies.filter(({ status, text }) => status >= 300 || text.includes('HU_SH'))).toEqual([]);
    expect(piped).toMatchObject({ code: 0, stdout: expect.not.stringContaining('HU_SH') });
    expect(
      JSON.stringify([await server.db.variable.findMany(), await server.db.templateVersion.findMany()]),
    ).not.toContain('HU_SH');

    const { files: rendered, secrets } = await render(camera, 'vault');
    expect(rendered[0]!.bytes.toString()).toContain(
      'echo "HU_SH&lt;declared&gt;" HU_SH-second HU_SH+named HU_SH-flagged<',
    );
    expect(secrets).toEqual(
      expect.arrayContaining(['HU_SH<declared>', '"HU_SH&lt;declared&gt;"', 'HU_SH named', 'HU_SH+named']),
    );

    const source = await server.api('GET', 'templates/vault/source');
    expect(atob(source.files.find(({ path }) => path === 'camfleet.json').content)).not.toContain('HU_SH');
    expect(await server.api('POST', 'templates/vault/versions', { files: source.files })).toMatchObject({
      created: false,
    });
    expect(
      (await server.request('POST', 'templates/copy/versions', { files: source.files })).body.detail,
    ).toContain('masked');

    await server.api('DELETE', 'templates/vault');
    expect((await server.request('GET', 'variables')).text).not.toContain('HU_SH');
  });

  test('a preview reads the same whatever the secret is, even one that the file spells elsewhere', async () => {
    await addCamera('twin');
    await push('twin', { 'a.xml': taskWith('/bin/echo root {{ vars.token }}') });
    const previews = [];
    for (const token of ['root', "it's a longer one"]) {
      await set({ camera: 'twin' }, { token });
      previews.push(await server.api('GET', 'templates/twin/preview?camera=twin'));
    }
    expect(previews[0]).toEqual(previews[1]);
    expect(previews[0].files[0].text).toContain('echo root ********<');

    await set({ camera: 'twin' }, { token: 'x'.repeat(300) });
    const { findings } = await server.api('GET', 'templates/twin/preview?camera=twin');
    expect(findings).toMatchObject([
      { code: 'process-too-long', line: 6, message: expect.not.stringMatching(/\d/) },
    ]);
  });
});

test('a starter is listed, installed and previewed from the command line', async () => {
  await addCamera('porch');
  expect((await server.json('templates', 'starters')).items).toContainEqual(
    expect.objectContaining({ name: 'motion-log', needs: [] }),
  );
  expect(await server.json('templates', 'install', 'motion-log')).toMatchObject({ version: 1, warnings: [] });
  expect((await server.cli(['templates', 'preview', 'motion-log', '--camera', 'porch'])).stdout).toContain(
    '"Motion at porch"',
  );
});

describe('trials', () => {
  const encoded = (text: string) => [{ path: 'a.xml', content: Buffer.from(text).toString('base64') }];

  test('a draft is checked and rendered without being stored, and shows no secret', async () => {
    await addCamera('trial gate');
    const files = encoded(taskWith('/mnt/flash/x {{ vars.trial_password }} "{{ camera.name }}"'));
    const attempt = (camera?: string) => server.api('POST', 'templates/draft/trial', { files, camera });
    expect(await attempt()).toMatchObject({ findings: [], fault: null, variables: [{ origin: 'missing' }] });
    expect((await attempt('trial gate')).fault).toContain('trial_password has no value');

    await set({ camera: 'trial gate' }, { trial_password: 'hunter22' });
    const trial = await attempt('trial gate');
    expect(trial.files[0].text).toContain('/mnt/flash/x ******** "trial gate"');
    expect(JSON.stringify(trial)).not.toContain('hunter22');
    expect((await server.request('GET', 'templates/draft')).status).toBe(404);
  });

  test('a faulty draft gets findings, with a fix where there is one', async () => {
    const attempt = (process: string) =>
      server.api('POST', 'templates/draft/trial', { files: encoded(taskWith(process)) });
    expect((await attempt('/mnt/flash/x {{ vars.a')).findings).toMatchObject([
      { code: 'template-syntax', line: 6 },
    ]);
    expect((await attempt('/mnt/flash/x {{ vars.a }} "&"')).findings[0].fix.edits).toMatchObject([
      { text: '&amp;' },
    ]);
  });

  test('a starter can be stored as it is listed, and tried by a viewer', async () => {
    const { items } = await server.api('GET', 'template-starters');
    const { files, needs } = items.find(({ name }) => name === 'motion-http');
    expect(needs).toEqual(['notify_url']);
    await server.api('POST', 'templates/tried/versions', { files });
    const { token } = await server.api('POST', 'tokens', { name: 'trial viewer', role: 'viewer' });
    const { body } = await server.request('GET', 'templates/tried/trial', undefined, token);
    expect(body.files.map(({ path }) => path).sort()).toEqual(['motion-http.xml', 'motion-http/post.sh']);
    expect(JSON.stringify(body.files)).not.toContain('{{');
  });
});
