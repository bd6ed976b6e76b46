// Runs before each test file.
import childProcess, { ChildProcess } from 'node:child_process';
import { Socket } from 'node:dgram';
import { syncBuiltinESMExports } from 'node:module';
import { Server } from 'node:net';
import { relative } from 'node:path';
import { afterAll, aroundEach, expect } from 'vitest';
import { PROJECT } from './programs.ts';
import { stopTracking, trackTest } from './test-end.ts';

// Vitest records 100 frames and maps each to its source. The FTP client takes a stack for every command.
Error.stackTraceLimit = 12;

aroundEach(trackTest);
afterAll(stopTracking);

function refuse(): never {
  throw new Error('A unit test may start no server and no program. Name its file *.integration.test.ts.');
}

function forbid(owner: object, ...names: string[]) {
  const originals = Object.fromEntries(names.map((name) => [name, owner[name]]));
  for (const name of names) owner[name] = refuse;
  syncBuiltinESMExports();
  afterAll(() => {
    Object.assign(owner, originals);
    syncBuiltinESMExports();
  });
}

const path = relative(PROJECT, expect.getState().testPath!);
const isUnitTest = path.startsWith('e2e') ? path.includes('.unit.') : !/\.(integration|system)\./.test(path);
if (isUnitTest) {
  forbid(Server.prototype, 'listen');
  forbid(Socket.prototype, 'bind');
  forbid(ChildProcess.prototype, 'spawn');
  forbid(childProcess, 'spawnSync', 'execSync', 'execFileSync');
}
