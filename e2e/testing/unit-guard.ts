// Runs before each unit test file, so that the kind in a file's name stays true.
import childProcess, { ChildProcess } from 'node:child_process';
import { Socket } from 'node:dgram';
import { syncBuiltinESMExports } from 'node:module';
import { Server } from 'node:net';

function refuse(): never {
  throw new Error('A unit test may start no server and no program. Name its file *.integration.test.ts.');
}

Object.assign(Server.prototype, { listen: refuse });
Object.assign(Socket.prototype, { bind: refuse });
Object.assign(ChildProcess.prototype, { spawn: refuse });
Object.assign(childProcess, { spawnSync: refuse, execSync: refuse, execFileSync: refuse });
syncBuiltinESMExports();
