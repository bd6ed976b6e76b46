import { readFile } from 'node:fs/promises';
import { CameraError } from '#camera-client';
import { MAX_DELIVERED_BYTES, type AgentInstallRequest, type Architecture } from '#contracts';
import manifest from '../../../../package.json' with { type: 'json' };
import type { CameraSession } from '../../drivers/index.ts';
import { packagePath, Problem } from '../../platform/index.ts';
import { architectureOf } from './architecture.ts';

const CAMERA_PROGRAMS = ['/bin/busybox', '/bin/sh', '/usr/bin/ftpmput'];
const FLAG = 'Name it with --arch.';

async function detectArchitecture(session: CameraSession): Promise<Architecture | null> {
  for (const path of CAMERA_PROGRAMS) {
    const reported = await session.read([path]).catch((error: unknown) => {
      if (error instanceof CameraError && !error.transient && error.code !== 'login') return null;
      throw error;
    });
    const program = reported?.files.get(path);
    const found = program && architectureOf(program);
    if (found === 'other')
      throw new Problem(422, `${path} on the camera is for a processor that the agent is not built for.`);
    if (found) return found;
  }
  return null;
}

/** The binary that was sent along, or else the server's own build for the camera's processor. */
export async function chooseBinary(
  session: CameraSession,
  request: AgentInstallRequest,
): Promise<{ architecture: Architecture; binary: Buffer }> {
  if (request.binary !== undefined) {
    const binary = Buffer.from(request.binary, 'base64');
    const architecture = architectureOf(binary);
    if (architecture === null || architecture === 'other' || binary.length > MAX_DELIVERED_BYTES) {
      throw new Problem(
        422,
        'The binary is not a static build of camfleet-edge: expected an ELF program for ARM or x86-64, of at most 4 MiB.',
      );
    }
    return { architecture, binary };
  }
  const architecture = request.architecture ?? (await detectArchitecture(session));
  if (!architecture) {
    throw new Problem(
      422,
      `The camera's processor is unknown: none of ${CAMERA_PROGRAMS.join(', ')} can be read. ${FLAG}`,
    );
  }
  const file = `dist-static/camfleet-edge-${architecture}`;
  const binary = await readFile(packagePath(file)).catch(() => {
    throw new Problem(
      409,
      `The server has no agent for ${architecture}. On Debian 12 for x86-64, in a clone of camfleet ${manifest.version}, run ` +
        `"npm run build:static -- ${architecture}". Then add "--binary CLONE/${file}" to this command, ` +
        `or copy that file to ${packagePath(file)} on the server.`,
    );
  });
  return { architecture, binary };
}
