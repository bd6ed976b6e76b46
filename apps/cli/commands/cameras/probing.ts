import type { Command } from 'commander';
import type { CameraView } from '#contracts';
import { Api, route } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { printJson } from '../../output.ts';
import { printCamera } from './viewing.ts';

/** Each ends by asking the camera what it is. */
const ACTIONS = {
  probe: 'check a camera now: its serial, model, firmware and clock',
  accept: "accept the new serial that answers at a camera's address",
  trust: 'accept a changed certificate or SSH host key',
};

export function registerProbing(cameras: Command): void {
  for (const [action, description] of Object.entries(ACTIONS)) {
    cameras
      .command(`${action} <name>`)
      .description(description)
      .option('--json')
      .action(async (name: string, { json }: { json?: boolean }) => {
        const camera = await Api.connect().post<CameraView>(route`cameras/${name}/${action}`);
        (json ? printJson : printCamera)(camera);
        if (camera.reach !== 'online' || camera.unexpectedSerial !== null) process.exitCode = EXIT_FAILED;
      });
  }
}
