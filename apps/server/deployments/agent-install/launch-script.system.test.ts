import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, scratchFolder } from '../../../../e2e/testing/programs.ts';
import { AGENT_HOME, launchScript, type Launch } from './launch-script.ts';

test('a camera that hears no more of an upgrade goes back by itself, under BusyBox', async () => {
  const scratch = scratchFolder();
  const home = join(scratch.path, 'home');
  const [proven, untried] = ['aaaaaaaaaaaa', 'bbbbbbbbbbbb'];
  function tick(launch: Launch) {
    const script = String(launchScript(launch))
      .replaceAll(AGENT_HOME, home)
      .replace('/var/run', scratch.path);
    execFileSync('busybox', ['sh', '-c', script, 'launch.sh'], { stdio: 'ignore' });
  }
  onTestFinished(() => {
    tick({ release: null, fallback: null });
    scratch.remove();
  });
  mkdirSync(home);
  for (const release of [proven, untried]) {
    const body = `echo ${release} >>${scratch.path}/starts\nwhile sleep 0.1; do :; done`;
    writeFileSync(join(home, `agent-${release}`), `#!/bin/sh\n${body}\n`);
    writeFileSync(join(home, `config-${release}.json`), '{}');
  }
  const expectStarts = (...releases: string[]) =>
    eventually(() =>
      expect(readFileSync(join(scratch.path, 'starts'), 'utf8')).toBe(`${releases.join('\n')}\n`),
    );

  for (let count = 0; count < 12; count++) {
    tick({ release: untried, fallback: proven });
    await expectStarts(untried);
  }
  for (let count = 0; count < 2; count++) {
    tick({ release: untried, fallback: proven });
    await expectStarts(untried, proven);
  }
  tick({ release: null, fallback: null });
  expect(existsSync(home)).toBe(false);
});
