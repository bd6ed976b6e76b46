import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parseXml } from '@rgrove/parse-xml';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, launch } from '../../../../e2e/testing/programs.ts';
import { event, taskFile } from '../../core/testing/memory-host.ts';
import { device } from '../../testing/device.ts';
import { processStat } from '../../testing/processes.ts';
import { binaryOf, BUILD_DEADLINE_MS, buildStatic, useBuild } from '../testing/builds.ts';

beforeAll(buildStatic, BUILD_DEADLINE_MS);
afterAll(useBuild('x86_64'));

test.each(['/bin/dash', '/bin/busybox ash'])('under %s, the package lives its whole life', async (shell) => {
  const camera = device();
  const inPackage = (name = '') => camera.path('the package', name);
  mkdirSync(inPackage());
  execFileSync('busybox', ['tar', '-xzf', `${binaryOf('x86_64')}-vadp.tar.gz`, '-C', inPackage()]);
  expect(readdirSync(inPackage())).toContain('THIRD-PARTY-NOTICES.txt');
  const { root } = parseXml(readFileSync(inPackage('vadp.xml'), 'utf8'));
  const script = inPackage(root!.children.find(({ name }) => name === 'initscr')!.text);
  // The script starts itself, so its first line decides the shell.
  writeFileSync(script, readFileSync(script, 'utf8').replace('#!/bin/sh', `#!${shell}`));
  const env = { CAMFLEET_EDGE_HOME: camera.path(), CAMFLEET_EDGE_RUN: camera.path('run') };
  const init = async (verb: string) => (await launch(script, [verb], { env }).finished).code;
  onTestFinished(async () => void (await init('stop')));

  camera.task('a.xml', taskFile(event(0, camera.script('parent', 'echo $PPID > pid'))));
  const agentPid = () =>
    eventually(async () => {
      writeFileSync(camera.path('pid'), '');
      for (const status of ['normal', 'trigger']) await camera.signal(`di 0 ${status}`);
      return camera.pidIn('pid');
    });

  for (const verb of ['install', 'start', 'start', 'backup', 'restore'])
    expect(await init(verb), verb).toBe(0);
  const first = await agentPid();
  expect(readFileSync(camera.path('run/camfleet-edge.log'), 'utf8')).toBe('');

  process.kill(first, 'SIGKILL');
  const second = await agentPid();
  expect(await init('reload')).toBe(0);
  expect(new Set([first, second, await agentPid()]).size).toBe(3);
  expect(processStat(second)).toBeNull();

  const last = await agentPid();
  expect(await init('upgrade')).toBe(0);
  expect(processStat(last)).toBeNull();
  expect(camera.spooled()).toContain('camfleet-edge stopped');

  const stranger = launch('sleep', ['300']);
  onTestFinished(async () => void (await stranger.stop()));
  writeFileSync(camera.path('run/camfleet-edge.pid'), `${stranger.child.pid}\n`);
  expect(await init('remove')).toBe(0);
  expect(processStat(stranger.child.pid!)).toMatchObject({ zombie: false });
  expect(['config.json', 'state', 'tasks'].filter((name) => existsSync(camera.path(name)))).toEqual([
    'tasks',
  ]);
  expect(await init('explode')).toBe(2);
});
